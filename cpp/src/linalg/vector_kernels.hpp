// The kernels that read the same for every instruction set. A kernels_*.cpp file includes this
// once, inside its own unnamed namespace, after it has defined NETSIFT_VECTOR and these:
//
//   Doubles, kLanes   broadcast, load, store, load_first and store_first (of 1 to kLanes), add,
//   subtract,
//                     multiply, multiply_add, smaller, larger, absolute, exceeding, add_lanes,
//                     add_lanes_of_each (of kLanes vectors)

// The loops over an array of sums must be unrolled early, or GCC keeps the sums in memory.
#if defined(__GNUC__)
#define NETSIFT_UNROLL _Pragma("GCC unroll 16")
#else
#define NETSIFT_UNROLL
#endif

NETSIFT_VECTOR inline double dot(const double* x, const double* y, Index n) {
  Doubles sums[4];
  NETSIFT_UNROLL
  for (int k = 0; k < 4; ++k) sums[k] = broadcast(0);
  Index i = 0;
  for (; i + 4 * kLanes <= n; i += 4 * kLanes) {
    NETSIFT_UNROLL
    for (int k = 0; k < 4; ++k) {
      sums[k] = multiply_add(load(x + i + kLanes * k), load(y + i + kLanes * k), sums[k]);
    }
  }
  for (; i + kLanes <= n; i += kLanes) sums[0] = multiply_add(load(x + i), load(y + i), sums[0]);
  double sum = add_lanes(add(add(sums[0], sums[1]), add(sums[2], sums[3])));
  for (; i < n; ++i) sum += x[i] * y[i];
  return sum;
}

NETSIFT_VECTOR inline void axpy(double a, const double* x, double* y, Index n) {
  const Doubles factor = broadcast(a);
  Index i = 0;
  for (; i + kLanes <= n; i += kLanes) store(y + i, multiply_add(factor, load(x + i), load(y + i)));
  for (; i < n; ++i) y[i] += a * x[i];
}

// Keeps kVectors sums in registers while it walks over the columns.
template <int kVectors>
NETSIFT_VECTOR inline Index combine_rows(const double* const* columns, const double* weights,
                                         Index count, double* out, Index i, Index n) {
  for (; i + kLanes * kVectors <= n; i += kLanes * kVectors) {
    Doubles sums[kVectors];
    NETSIFT_UNROLL
    for (int v = 0; v < kVectors; ++v) sums[v] = broadcast(0);
    for (Index k = 0; k < count; ++k) {
      const Doubles weight = broadcast(weights[k]);
      const double* column = columns[k] + i;
      NETSIFT_UNROLL
      for (int v = 0; v < kVectors; ++v) {
        sums[v] = multiply_add(weight, load(column + kLanes * v), sums[v]);
      }
    }
    NETSIFT_UNROLL
    for (int v = 0; v < kVectors; ++v) store(out + i + kLanes * v, sums[v]);
  }
  return i;
}

NETSIFT_VECTOR inline void combine(const double* const* columns, const double* weights, Index count,
                                   double* out, Index n) {
  Index i = combine_rows<8>(columns, weights, count, out, 0, n);
  i = combine_rows<4>(columns, weights, count, out, i, n);
  i = combine_rows<2>(columns, weights, count, out, i, n);
  i = combine_rows<1>(columns, weights, count, out, i, n);
  if (i == n) return;
  Doubles sum = broadcast(0);
  for (Index k = 0; k < count; ++k) {
    sum = multiply_add(broadcast(weights[k]), load_first(columns[k] + i, n - i), sum);
  }
  store_first(out + i, n - i, sum);
}

// The columns share each load of v, and the additions across their lanes.
template <int kColumns>
NETSIFT_VECTOR inline void dots(const double* const* columns, const double* v, Index n,
                                double* out) {
  Doubles sums[kColumns];
  NETSIFT_UNROLL
  for (int k = 0; k < kColumns; ++k) sums[k] = broadcast(0);
  Index i = 0;
  for (; i + kLanes <= n; i += kLanes) {
    const Doubles entries = load(v + i);
    NETSIFT_UNROLL
    for (int k = 0; k < kColumns; ++k) {
      sums[k] = multiply_add(entries, load(columns[k] + i), sums[k]);
    }
  }
  if (i < n) {
    const Doubles entries = load_first(v + i, n - i);
    NETSIFT_UNROLL
    for (int k = 0; k < kColumns; ++k) {
      sums[k] = multiply_add(entries, load_first(columns[k] + i, n - i), sums[k]);
    }
  }
  NETSIFT_UNROLL
  for (int k = 0; k < kColumns; k += kLanes) {
    store(out + k, add_lanes_of_each(sums + k));
  }
}

// Every entry takes the same route, so a pair of genes has one product wherever it is asked for.
template <class Column>
NETSIFT_VECTOR inline void project_each(Column column, Index count, const double* v, Index n,
                                        double* out) {
  const double* columns[8];
  Index j = 0;
  for (; j + 8 <= count; j += 8) {
    NETSIFT_UNROLL
    for (int k = 0; k < 8; ++k) columns[k] = column(j + k);
    dots<8>(columns, v, n, out + j);
  }
  for (; j < count; j += kLanes) {
    NETSIFT_UNROLL
    for (int k = 0; k < kLanes; ++k) columns[k] = column(j + k < count ? j + k : j);
    double last[kLanes];
    dots<kLanes>(columns, v, n, last);
    store_first(out + j, std::min<Index>(kLanes, count - j), load(last));
  }
}

NETSIFT_VECTOR inline void project(MatrixView matrix, const double* v, double* out) {
  project_each([=](Index j) { return matrix.column(j); }, matrix.cols, v, matrix.rows, out);
}

NETSIFT_VECTOR inline void project_some(MatrixView matrix, const Gene* wanted, Index count,
                                        const double* v, double* out) {
  project_each([=](Index j) { return matrix.column(wanted[j]); }, count, v, matrix.rows, out);
}

// sum += the eight columns, each times its weight.
NETSIFT_VECTOR inline void add_eight(const double* first, Index n, const double* weights,
                                     double* sum) {
  Doubles factors[8];
  NETSIFT_UNROLL
  for (int k = 0; k < 8; ++k) factors[k] = broadcast(weights[k]);
  Index i = 0;
  for (; i + kLanes <= n; i += kLanes) {
    Doubles terms = multiply(factors[0], load(first + i));
    NETSIFT_UNROLL
    for (int k = 1; k < 8; ++k) terms = multiply_add(factors[k], load(first + k * n + i), terms);
    store(sum + i, add(load(sum + i), terms));
  }
  if (i == n) return;
  Doubles terms = load_first(sum + i, n - i);
  NETSIFT_UNROLL
  for (int k = 0; k < 8; ++k)
    terms = multiply_add(factors[k], load_first(first + k * n + i, n - i), terms);
  store_first(sum + i, n - i, terms);
}

NETSIFT_VECTOR inline Doubles shrunk(Doubles x, Doubles threshold) {
  return subtract(x, larger(subtract(broadcast(0), threshold), smaller(threshold, x)));
}

NETSIFT_VECTOR inline void shrink(MatrixView matrix, const double* v, const double* thresholds,
                                  double* weights, double* sum) {
  const auto [columns, n, count] = matrix;
  project(matrix, v, weights);
  const Doubles zero = broadcast(0);
  std::uint64_t nonzero = 0;
  Index j = 0;
  for (; j + kLanes <= count; j += kLanes) {
    const Doubles some = shrunk(load(weights + j), load(thresholds + j));
    store(weights + j, some);
    nonzero |= exceeding(some, zero) << j;
  }
  if (const Index left = count - j; left > 0) {
    const Doubles some = shrunk(load_first(weights + j, left), load_first(thresholds + j, left));
    store_first(weights + j, left, some);
    nonzero |= exceeding(some, zero) << j;
  }
  if (4 * count_bits(nonzero) > count) {  // then skipping the zeros costs more than adding them
    for (j = 0; j + 8 <= count; j += 8) add_eight(columns + j * n, n, weights + j, sum);
    nonzero = j < count ? nonzero >> j << j : 0;
  }
  for (; nonzero; nonzero &= nonzero - 1) {
    j = lowest_bit(nonzero);
    axpy(weights[j], columns + j * n, sum, n);
  }
}

NETSIFT_VECTOR inline double distance(double a, const double* x, double b, const double* y,
                                      Index n) {
  const Doubles of_x = broadcast(a), of_y = broadcast(-b);
  Doubles largest = broadcast(0);
  Index i = 0;
  for (; i + kLanes <= n; i += kLanes) {
    largest =
        larger(largest, absolute(multiply_add(of_x, load(x + i), multiply(of_y, load(y + i)))));
  }
  double lanes[kLanes];
  store(lanes, largest);
  double most = 0;
  for (; i < n; ++i) most = std::max(most, std::abs(a * x[i] - b * y[i]));
  for (const double lane : lanes) most = std::max(most, lane);
  return most;
}

NETSIFT_VECTOR inline Index find_exceeding(const double* x, double factor, const double* bounds,
                                           Index n, Gene* found) {
  const Doubles factors = broadcast(factor);
  Gene* end = found;
  Index i = 0;
  for (; i + 64 <= n; i += 64) {
    std::uint64_t hits = 0;
    NETSIFT_UNROLL
    for (int k = 0; k < 64; k += kLanes) {
      hits |= exceeding(load(x + i + k), multiply(factors, load(bounds + i + k))) << k;
    }
    end = list_bits(hits, i, end);
  }
  std::uint64_t hits = 0;
  Index k = i;
  for (; k + kLanes <= n; k += kLanes) {
    hits |= exceeding(load(x + k), multiply(factors, load(bounds + k))) << (k - i);
  }
  for (; k < n; ++k) hits |= std::uint64_t{std::abs(x[k]) > factor * bounds[k]} << (k - i);
  return list_bits(hits, i, end) - found;
}
