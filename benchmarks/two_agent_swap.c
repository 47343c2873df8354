/* The peer of move_rate.py: annealing for two-agent with random swaps, priced in O(1) from prefix
 * sums. It has a quick generator and skips hopeless exponentials, as a careful author's would. */
#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

static inline double uniform(uint64_t *s) { /* splitmix64 */
    uint64_t z = (*s += 0x9e3779b97f4a7c15u);
    z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9u;
    z = (z ^ (z >> 27)) * 0x94d049bb133111ebu;
    return (double)((z ^ (z >> 31)) >> 11) * 0x1p-53;
}

/* Leaves the best sequence in `best`, which also holds the first one, and returns its cost. */
int64_t anneal(int64_t n, const int64_t *times, const int64_t *is_a, int64_t bound, int64_t *best,
               int64_t moves, double first, double last, uint64_t seed) {
    int64_t *order = malloc(n * sizeof *order);
    int64_t *elapsed = calloc(n + 1, sizeof *elapsed), *count = calloc(n + 1, sizeof *count);
    int64_t cost = 0, slack = bound;
    memcpy(order, best, n * sizeof *order);
    for (int64_t k = 0; k < n; k++) {
        elapsed[k + 1] = elapsed[k] + times[order[k]];
        count[k + 1] = count[k] + is_a[order[k]];
        if (is_a[order[k]]) cost += elapsed[k + 1];
        else slack -= elapsed[k + 1];
    }
    int64_t lowest = cost;
    double temperature = first, factor = pow(last / first, 1.0 / moves);
    for (int64_t move = 0; move < moves; move++, temperature *= factor) {
        double scaled = uniform(&seed) * n;
        int64_t x = (int64_t)scaled, y = (int64_t)((scaled - x) * (n - 1));
        y += y >= x;
        int64_t i = x < y ? x : y, j = x < y ? y : x;
        int64_t shift = elapsed[j + 1] - elapsed[j] - elapsed[i + 1] + elapsed[i];
        int64_t change_a = (count[j] - count[i + 1]) * shift +
                           (count[i + 1] - count[i]) * (elapsed[j + 1] - elapsed[i + 1]) +
                           (count[j + 1] - count[j]) * (elapsed[i] - elapsed[j]);
        int64_t change_b = (j - i) * shift - change_a;
        if (change_b > slack) continue;
        if (change_a > 0 &&
            (change_a >= 37 * temperature || uniform(&seed) >= exp(-change_a / temperature)))
            continue;
        int64_t job = order[i], more_a = is_a[order[j]] - is_a[job];
        order[i] = order[j];
        order[j] = job;
        for (int64_t k = i + 1; k <= j; k++) {
            elapsed[k] += shift;
            count[k] += more_a;
        }
        slack -= change_b;
        cost += change_a;
        if (cost < lowest) {
            lowest = cost;
            memcpy(best, order, n * sizeof *order);
        }
    }
    free(order);
    free(elapsed);
    free(count);
    return lowest;
}
