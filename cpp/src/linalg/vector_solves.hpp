// The triangular solves, for Doubles of four lanes. Included after vector_kernels.hpp, and like it;
// it also needs from_four(). Both take four rows at a time, which then share each pass over x.

static_assert(kLanes == 4);

struct FourRows {
  FourRows(const double* packed, Index i)
      : a(packed + packed_row(i)), b(a + i + 1), c(b + i + 2), d(c + i + 3) {}
  const double *a, *b, *c, *d;
};

NETSIFT_VECTOR inline void solve_lower(const double* packed, Index n, double* x) {
  Index i = 0;
  for (; i + 4 <= n; i += 4) {
    const auto [a, b, c, d] = FourRows(packed, i);
    const double* rows[] = {a, b, c, d};
    double known[4];
    dots<4>(rows, x, i, known);
    const double s = (x[i] - known[0]) * a[i];
    const double t = (x[i + 1] - known[1] - b[i] * s) * b[i + 1];
    const double u = (x[i + 2] - known[2] - c[i] * s - c[i + 1] * t) * c[i + 2];
    const double v = (x[i + 3] - known[3] - d[i] * s - d[i + 1] * t - d[i + 2] * u) * d[i + 3];
    store(x + i, from_four(s, t, u, v));
  }
  for (; i < n; ++i) {
    const double* row = packed + packed_row(i);
    x[i] = (x[i] - dot(row, x, i)) * row[i];
  }
}

NETSIFT_VECTOR inline void solve_upper(const double* packed, Index n, double* x) {
  Index i = n;
  while (i % 4 != 0) {
    const double* row = packed + packed_row(--i);
    axpy(-(x[i] *= row[i]), row, x, i);
  }
  while ((i -= 4) >= 0) {
    const auto [a, b, c, d] = FourRows(packed, i);
    const double v = x[i + 3] * d[i + 3];
    const double u = (x[i + 2] - d[i + 2] * v) * c[i + 2];
    const double t = (x[i + 1] - d[i + 1] * v - c[i + 1] * u) * b[i + 1];
    const double s = (x[i] - d[i] * v - c[i] * u - b[i] * t) * a[i];
    store(x + i, from_four(s, t, u, v));
    for (Index k = i - 4; k >= 0; k -= 4) {  // first the entries that the next rows wait for
      Doubles rest = load(x + k);
      rest = multiply_add(broadcast(-v), load(d + k), rest);
      rest = multiply_add(broadcast(-u), load(c + k), rest);
      rest = multiply_add(broadcast(-t), load(b + k), rest);
      store(x + k, multiply_add(broadcast(-s), load(a + k), rest));
    }
  }
}
