/* The taut string by way of total-variation denoising, after L. Condat, "A direct
 * algorithm for 1-D total variation denoising", IEEE Signal Processing Letters, 2013. */

#include <stddef.h>

static void fill(double *out, ptrdiff_t from, ptrdiff_t to, double value) {
    for (ptrdiff_t i = from; i <= to; i++) out[i] = value;
}

/* Minimises sum((out - d)^2) / 2 + lambda * sum(|diff(out)|). */
static void denoise(const double *restrict d, double *restrict out, ptrdiff_t n, double lambda) {
    ptrdiff_t start = 0;
    double carried = 0; /* the dual variable just before the segment */
    while (start < n) {
        /* The segment's value lies from low to high; each has its own running dual. */
        double low = d[start] + carried - lambda, high = d[start] + carried + lambda;
        double low_dual = lambda, high_dual = -lambda;
        ptrdiff_t low_end = start, high_end = start, k = start;
        int jump = 0;
        while (++k < n) {
            if ((low_dual += d[k] - low) < -lambda) { jump = -1; break; }
            if ((high_dual += d[k] - high) > lambda) { jump = 1; break; }
            if (low_dual >= lambda) {
                low += (low_dual - lambda) / (double)(k - start + 1);
                low_dual = lambda;
                low_end = k;
            }
            if (high_dual <= -lambda) {
                high += (high_dual + lambda) / (double)(k - start + 1);
                high_dual = -lambda;
                high_end = k;
            }
        }
        if (jump == 0) {
            if (low_dual < 0) jump = -1;
            else if (high_dual > 0) jump = 1;
            else { fill(out, start, n - 1, low + low_dual / (double)(n - start)); return; }
        }
        ptrdiff_t end = jump < 0 ? low_end : high_end;
        fill(out, start, end, jump < 0 ? low : high);
        start = end + 1;
        carried = -jump * lambda;
    }
}

/* Where a level string from one end must first bend, and on which wall; -1 if nowhere. */
static ptrdiff_t first_bend(const double *x, ptrdiff_t from, ptrdiff_t stop, ptrdiff_t step,
                            double eps, double *offset) {
    ptrdiff_t lowest = from, highest = from;
    for (ptrdiff_t i = from; i != stop; i += step) {
        if (x[i] <= x[lowest]) lowest = i;
        if (x[i] >= x[highest]) highest = i;
        if (x[highest] - x[lowest] > 2 * eps) {
            *offset = i == highest ? eps : -eps;
            return i == highest ? lowest : highest;
        }
    }
    *offset = (x[highest] + x[lowest]) / 2;
    return -1;
}

/* Writes the n - 1 slopes of the string with free ends, and returns its first value.
 * Total variation pins both ends, so it solves the part between the outermost bends.
 * d holds the differences of x; it is changed and put back. */
double taut_string(const double *x, double *d, double *slopes, ptrdiff_t n, double eps) {
    double left_offset, right_offset;
    ptrdiff_t left = first_bend(x, 0, n, 1, eps, &left_offset);
    if (left < 0) {
        fill(slopes, 0, n - 2, 0);
        return left_offset;
    }
    ptrdiff_t right = first_bend(x, n - 1, -1, -1, eps, &right_offset);
    double first = d[left], last = d[right - 1];
    d[left] -= left_offset;
    d[right - 1] += right_offset;
    fill(slopes, 0, left - 1, 0);
    denoise(d + left, slopes + left, right - left, eps);
    fill(slopes, right, n - 2, 0);
    d[left] = first;
    d[right - 1] = last;
    return x[left] + left_offset;
}
