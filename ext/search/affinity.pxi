# How many more neighbors two vertices share than their degrees would suggest.

cdef enum:
    STEPS_PER_DEVIATION = 24
    ADJACENT = -128
    SAMPLED_ROWS = 48

AFFINITY_STEPS, AFFINITY_OF_EDGES = STEPS_PER_DEVIATION, ADJACENT


cdef class Affinity:
    """The common neighbors of each pair, less the row and column means, standardized over the pairs that are no edge.

    `table` holds that in steps of 1 / AFFINITY_STEPS, once `fill` has done all rows. Its rows are padded with zeros.
    """

    cdef object bits  # Not the graph, which is the key that this is cached under.
    cdef readonly object table
    cdef readonly int64_t rows_done
    cdef int8_t[:, ::1] cells
    cdef const uint64_t* adjacent
    cdef double[::1] row_mean
    cdef double mean, scale
    cdef int64_t n, words, bit_stride

    def __init__(self, graph):
        if graph.bits is None:
            raise ValueError("the graph is too large for affinities")
        cdef Lists lists = lists_of(graph)
        cdef int64_t u, v, e
        cdef double pairs = 0, total = 0, squares = 0, value
        self.bits, self.n, self.words = graph.bits, lists.n, (lists.n + 63) // 64
        self.adjacent, self.bit_stride = <const uint64_t*>address(graph.bits), graph.bits.shape[1]
        self.cells = self.table = np.zeros((self.n, 64 * self.words), np.int8)
        self.row_mean = np.zeros(self.n)
        for u in range(self.n):
            for e in range(lists.starts[u], lists.ends[u]):
                self.row_mean[u] += degree(&lists, lists.neighbors[e]) - 1
            self.row_mean[u] /= max(1, self.n - 1)
        for e in range(min(self.n, SAMPLED_ROWS)):
            u = e * self.n // min(self.n, SAMPLED_ROWS)
            for v in range(self.n):
                if u != v and not self.adjacent[u * self.bit_stride + (v >> 6)] & bit(v):
                    value = centered(self, u, v)
                    pairs, total, squares = pairs + 1, total + value, squares + value * value
        self.mean = total / max(pairs, 1)
        value = squares / max(pairs, 1) - self.mean * self.mean
        self.scale = STEPS_PER_DEVIATION / sqrt(value) if value > 1e-6 else 0

    def fill(self, int64_t work):
        """Do rows for about this much work; return what was spent."""
        cdef int64_t u, v, spent = 0
        cdef int8_t value
        with nogil:
            while self.rows_done < self.n and spent < work:
                u = self.rows_done
                for v in range(u):
                    value = ADJACENT
                    if not self.adjacent[u * self.bit_stride + (v >> 6)] & bit(v):
                        value = <int32_t>(min(max((centered(self, u, v) - self.mean) * self.scale, -127), 127)
                                          + 127.5) - 127
                    self.cells[u, v] = self.cells[v, u] = value
                spent += u * (6 + self.words // 4) + 1
                self.rows_done += 1
        return spent


cdef inline double centered(Affinity self, int64_t u, int64_t v) noexcept nogil:
    cdef const uint64_t* first = self.adjacent + u * self.bit_stride
    cdef const uint64_t* second = self.adjacent + v * self.bit_stride
    cdef int64_t w, common = 0
    for w in range(self.words):
        common += count_bits(first[w] & second[w])
    return common - self.row_mean[u] - self.row_mean[v]
