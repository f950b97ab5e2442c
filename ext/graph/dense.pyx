"""The bit matrix as a graph's own form: building it, and the passes that presolve makes over it.

A matrix has a row for each vertex, and zeros beyond the last. Rows are whole cache lines, with a bit to spare.
"""

from libc.stdint cimport INT32_MIN, int32_t, int64_t, uint8_t, uint64_t

from adjacency cimport address, check_values
from bits cimport bits_in, flip_bit, has_bit, lowest_bit, transpose_block

import numpy as np

MOST_MATRIX_VERTICES = 2 ** 15 - 1  # DSATUR's keys hold two counts in 30 bits.
cdef const int32_t[:, ::1] BITS_OF_BYTE = (np.arange(256)[:, None] >> np.arange(8) & 1).astype(np.int32)


def empty_matrix(int64_t n):
    """Its memory goes on to a multiple of 64 rows, for the transposes."""
    cdef int64_t words = (n // 512 + 1) * 8
    storage = np.zeros((n + 63) // 64 * 64 * words + 8, np.uint64)
    return storage[-storage.__array_interface__["data"][0] % 64 // 8:][:n * words].reshape(n, words)


def from_edges(int32_t n, edges):
    """Loops are dropped."""
    check_values(edges, len(edges), 0, n)
    matrix = empty_matrix(n)
    cdef const int32_t[:, ::1] ends = edges
    cdef uint64_t[:, ::1] bits = matrix
    cdef int64_t e
    with nogil:
        for e in range(ends.shape[0]):
            bits[ends[e, 0], ends[e, 1] >> 6] |= <uint64_t>1 << (ends[e, 1] & 63)
    return _symmetric(matrix)[0]


def from_triangle(int32_t n, cells):
    """Row i takes i // 8 + 1 bytes, high bit first. Returns the matrix, and how many loops were dropped."""
    if len(cells) != n + 4 * <int64_t>(n // 8) * (n // 8 - 1) + (n % 8) * (n // 8):
        raise ValueError("the triangle has another size")
    matrix = empty_matrix(n)
    cdef const uint8_t[::1] given = cells
    cdef uint8_t[::1] mirrored = np.packbits(np.asarray(BITS_OF_BYTE), axis=1).ravel()
    cdef uint64_t[:, ::1] bits = matrix
    cdef int64_t v, i, at = 0
    with nogil:
        for v in range(n):
            for i in range(v // 8 + 1):
                bits[v, i >> 3] |= <uint64_t>mirrored[given[at + i]] << 8 * (i & 7)
            bits[v, v >> 6] &= ~<uint64_t>0 >> (63 - (v & 63))
            at += v // 8 + 1
    return _symmetric(matrix)


cdef _symmetric(matrix):
    cdef uint64_t* bits = <uint64_t*>address(matrix)
    cdef int64_t n = matrix.shape[0], stride = matrix.shape[1], i, j, loops = 0
    with nogil:
        for i in range(n):
            if has_bit(bits + i * stride, i):
                flip_bit(bits + i * stride, i)
                loops += 1
        for i in range((n + 63) // 64):
            for j in range(i + 1):
                transpose_block(bits + 64 * i * stride + j, bits + 64 * j * stride + i, stride)
                transpose_block(bits + 64 * j * stride + i, bits + 64 * i * stride + j, stride)
    return matrix, loops


def submatrix(matrix, vertices):
    """That of these vertices, renumbered in the order given."""
    check_values(vertices, len(vertices), 0, len(matrix))
    cdef const int32_t[::1] chosen = np.ascontiguousarray(vertices, np.int32)
    cdef const uint64_t[:, ::1] bits = matrix
    cdef int64_t n = len(matrix), size = len(vertices), block, i, w
    result = empty_matrix(size)
    cdef uint64_t[:, ::1] kept = result
    cdef uint64_t[:, ::1] rows = np.empty(((n + 63) // 64, 64), np.uint64), columns = np.empty_like(rows)
    # 64 chosen rows at a time become one word for each vertex, from which the chosen ones are picked.
    with nogil:
        for block in range((size + 63) // 64):
            rows[:, :] = 0
            columns[:, :] = 0
            for i in range(min(64, size - 64 * block)):
                for w in range(rows.shape[0]):
                    rows[w, i] = bits[chosen[64 * block + i], w]
            for w in range(rows.shape[0]):
                transpose_block(&rows[w, 0], &columns[w, 0], 1)
            for i in range(size):
                kept[i, block] = columns[chosen[i] >> 6, chosen[i] & 63]
    return result


def count_neighbors(matrix):
    cdef const uint64_t[:, ::1] bits = matrix
    degree_array = np.zeros(len(matrix), np.int64)
    cdef int64_t[::1] degrees = degree_array
    cdef int64_t v, w
    with nogil:
        for v in range(bits.shape[0]):
            for w in range(bits.shape[1]):
                degrees[v] += bits_in(bits[v, w])
    return degree_array


def list_neighbors(rows, int64_t total):
    """The lists of these rows, one after another. They have `total` bits."""
    cdef const uint64_t[:, ::1] bits = rows
    neighbor_array = np.empty(total + 64, np.int32)
    cdef int32_t[::1] neighbors = neighbor_array
    cdef int64_t v, w, size = 0
    cdef uint64_t word
    with nogil:
        for v in range(bits.shape[0]):
            for w in range(bits.shape[1]):
                word = bits[v, w] if size <= total else 0
                while word:
                    neighbors[size] = 64 * w + lowest_bit(word)
                    size += 1
                    word &= word - 1
    if size != total:
        raise ValueError("the rows have another number of bits")
    return neighbor_array[:total]


def count_conflicts(matrix, coloring):
    """Negative colors match nothing."""
    check_values(coloring, len(matrix), -1, 2 ** 31)
    cdef const uint64_t[:, ::1] bits = matrix
    cdef const int32_t[::1] colors = coloring
    cdef const int64_t[::1] order = np.argsort(coloring, kind="stable")
    cdef uint64_t[::1] members = np.zeros(bits.shape[1], np.uint64)
    cdef int64_t i, v, w, total = 0
    with nogil:
        for i in range(bits.shape[0]):
            v = order[i]
            if i and colors[v] != colors[order[i - 1]]:
                members[:] = 0
            for w in range(bits.shape[1] if colors[v] >= 0 else 0):
                if bits[v, w] & members[w]:
                    total += bits_in(bits[v, w] & members[w])
            flip_bit(&members[0], v)
    return total


def first_fit(matrix, order, coloring=None):
    """Give each vertex of `order` that has no color yet (-1) the lowest that no neighbor has."""
    cdef int64_t n = len(matrix), i, v, w, color
    color_array = np.full(n, -1, np.int32) if coloring is None else coloring.copy()
    check_values(order, len(order), 0, n)
    check_values(color_array, n, -1, n)
    cdef const uint64_t[:, ::1] bits = matrix
    cdef uint64_t[:, ::1] blocked = empty_matrix(n)  # By color. Only the rows in use take memory.
    cdef const int32_t[::1] vertices = np.concatenate([np.flatnonzero(color_array >= 0).astype(np.int32), order])
    cdef int32_t[::1] colors = color_array
    with nogil:
        for i in range(vertices.shape[0]):
            v, color = vertices[i], colors[vertices[i]]
            if color < 0:
                color = 0
                while has_bit(&blocked[color, 0], v):
                    color += 1
                colors[v] = color
            for w in range(bits.shape[1]):
                blocked[color, w] |= bits[v, w]
    return color_array


cdef inline void add_row(int32_t* keys, const uint64_t* row, int64_t words, int32_t sign) noexcept nogil:
    cdef const int32_t* table = &BITS_OF_BYTE[0, 0]
    cdef int64_t byte, i
    cdef int32_t amounts[8]
    for byte in range(8 * words):
        for i in range(8):
            amounts[i] = table[8 * (row[byte >> 3] >> 8 * (byte & 7) & 255) + i]
        for i in range(8):
            keys[8 * byte + i] += amounts[i] if sign > 0 else -amounts[i]


cdef inline int64_t first_highest(const int32_t* keys, int64_t words) noexcept nogil:
    cdef int32_t highest = INT32_MIN, of_word
    cdef int64_t w, i, best = 0
    for w in range(words):
        of_word = INT32_MIN
        for i in range(64 * w, 64 * w + 64):
            of_word = max(of_word, keys[i])
        if of_word > highest:
            highest, best = of_word, 64 * w
    while keys[best] != highest:
        best += 1
    return best


cdef padded_keys(values):
    """Those beyond the last vertex, and later those of the vertices that are done, lie far below all others."""
    return np.concatenate([values, np.full((64 - len(values) % 64) % 64, INT32_MIN // 2)]).astype(np.int32)


def smallest_last(matrix):
    """Return `(order, cores)`: the vertices from the innermost core outward, and their core numbers."""
    cdef const uint64_t[:, ::1] bits = matrix
    cdef int64_t n = len(matrix), words = (n + 63) // 64, i, v
    cdef int32_t[::1] keys = padded_keys(-count_neighbors(matrix))
    order_array, core_array = np.empty((2, n), np.int32)
    cdef int32_t[::1] order = order_array, cores = core_array
    cdef int32_t core = 0
    with nogil:
        for i in range(n - 1, -1, -1):
            order[i] = v = first_highest(&keys[0], words)
            core = cores[i] = max(core, -keys[v])
            keys[v] = INT32_MIN // 2
            add_row(&keys[0], &bits[v, 0], words, 1)
    return order_array, core_array


def dsatur(matrix, should_stop=bool):
    """Algorithm 4, with ties by vertex number. Returns None if `should_stop()` turns true on the way."""
    if len(matrix) > MOST_MATRIX_VERTICES:
        raise ValueError("the graph is too large for the bit matrix")
    cdef const uint64_t[:, ::1] bits = matrix
    cdef int64_t n = len(matrix), words = (n + 63) // 64, i, v, w, color
    cdef uint64_t[:, ::1] blocked = empty_matrix(n)
    cdef int32_t[::1] keys = padded_keys(count_neighbors(matrix))  # saturation << 15 | uncolored neighbors
    color_array = np.empty(n, np.int32)
    cdef int32_t[::1] colors = color_array
    cdef uint64_t fresh
    for i in range(n):
        v, color = first_highest(&keys[0], words), 0
        while has_bit(&blocked[color, 0], v):
            color += 1
        colors[v], keys[v] = color, INT32_MIN + n
        add_row(&keys[0], &bits[v, 0], words, -1)
        for w in range(words):
            fresh = bits[v, w] & ~blocked[color, w]
            blocked[color, w] |= fresh
            while fresh:
                keys[64 * w + lowest_bit(fresh)] += 1 << 15
                fresh &= fresh - 1
        if i & 255 == 255 and should_stop():
            return None
    return color_array


def take_away(matrix, vertices, int32_t[::1] degrees):
    """Lower the degrees of these vertices' neighbors. `degrees` has room for whole rows."""
    cdef const uint64_t[:, ::1] bits = matrix
    check_values(vertices, len(vertices), 0, len(matrix))
    if degrees.shape[0] < 64 * bits.shape[1]:
        raise ValueError("expected a degree for each bit of a row")
    cdef int64_t v
    for v in vertices.tolist():
        add_row(&degrees[0], &bits[v, 0], bits.shape[1], -1)


def components(matrix):
    """Each vertex's, numbered by their first vertices."""
    cdef const uint64_t[:, ::1] bits = matrix
    cdef int64_t n = len(matrix), root, w, head = 0, tail = 0, total = 0
    component_array = np.empty(n, np.int32)
    cdef int32_t[::1] component = component_array, queue = np.empty(n, np.int32)
    cdef uint64_t[::1] seen = np.zeros(bits.shape[1], np.uint64)
    cdef uint64_t fresh
    with nogil:
        for root in range(n):
            if has_bit(&seen[0], root):
                continue
            flip_bit(&seen[0], root)
            queue[tail] = root
            tail += 1
            while head < tail:
                component[queue[head]] = total
                for w in range(bits.shape[1]):
                    fresh = bits[queue[head], w] & ~seen[w]
                    seen[w] |= fresh
                    while fresh:
                        queue[tail] = 64 * w + lowest_bit(fresh)
                        tail += 1
                        fresh &= fresh - 1
                head += 1
            total += 1
    return component_array
