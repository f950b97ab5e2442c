"""The bit matrix as a graph's own form: building it, and the passes that presolve makes over it.

A matrix has a row for each vertex, and zeros beyond the last. Rows are whole cache lines, with a bit to spare.
"""

from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memcpy

from adjacency cimport address, check_values
from bits cimport flip_bit, has_bit, lowest_bit, transpose_block

import numpy as np

cdef enum:
    TILE = 8  # Blocks of 64 by 64 bits that share their cache lines.
    STEP_WORDS = 60_000  # The words of rows that a long pass reads before it yields.
    WORK_PER_WORD = 50

cdef const int32_t[:, ::1] BITS_OF_BYTE = (np.arange(256)[:, None] >> np.arange(8) & 1).astype(np.int32)
# For each byte, the positions of its bits come first.
cdef const int32_t[:, ::1] PLACES_IN_BYTE = np.argsort(1 - np.asarray(BITS_OF_BYTE), 1, "stable").astype(np.int32)
cdef const int32_t[::1] COUNT_OF_BYTE = np.asarray(BITS_OF_BYTE).sum(axis=1).astype(np.int32)


def matrix_bytes(int64_t n):
    """Its memory goes on to a multiple of 64 rows, for the transposes."""
    return (n + 63) // 64 * 64 * (n // 512 + 1) * 64 + 64


def empty_matrix(int64_t n, zeros=None):
    """`zeros` gives an array of so many zero bytes, if they should not be NumPy's."""
    cdef int64_t words = (n // 512 + 1) * 8
    storage = (zeros(matrix_bytes(n)) if zeros else np.zeros(matrix_bytes(n), np.uint8)).view(np.uint64)
    return storage[-storage.__array_interface__["data"][0] % 64 // 8:][:n * words].reshape(n, words)


def from_edges(int32_t n, edges, zeros=None):
    """Loops are dropped."""
    check_values(edges, len(edges), 0, n)
    matrix = empty_matrix(n, zeros)
    cdef const int32_t[:, ::1] ends = edges
    cdef uint64_t[:, ::1] bits = matrix
    cdef int64_t e, low
    with nogil:
        for e in range(ends.shape[0]):
            low = min(ends[e, 0], ends[e, 1])
            bits[max(ends[e, 0], ends[e, 1]), low >> 6] |= <uint64_t>1 << (low & 63)
    _mirror(matrix)
    return matrix


def from_triangle(int32_t n, stream, zeros=None):
    """Read rows of which row i takes i // 8 + 1 bytes, high bit first. Returns the matrix, and the loops dropped."""
    matrix = empty_matrix(n, zeros)
    cdef uint64_t[:, ::1] bits = matrix
    cdef uint64_t* row
    cdef uint64_t word
    cdef int64_t v, w
    cells = matrix.view(np.uint8)
    for v in range(n):
        if stream.readinto(cells[v, :v // 8 + 1]) != v // 8 + 1:
            raise EOFError("the triangle is cut short")
        row = &bits[v, 0]
        for w in range(v // 64 + 1):
            word = row[w] >> 4 & 0x0F0F0F0F0F0F0F0FULL | (row[w] & 0x0F0F0F0F0F0F0F0FULL) << 4
            word = word >> 2 & 0x3333333333333333ULL | (word & 0x3333333333333333ULL) << 2
            row[w] = word >> 1 & 0x5555555555555555ULL | (word & 0x5555555555555555ULL) << 1
        row[v >> 6] &= ~<uint64_t>0 >> (63 - (v & 63))
    return matrix, _mirror(matrix)


cdef int64_t _mirror(matrix) except -1:
    """Copy the lower triangle to the upper, and clear the diagonal. Returns how many bits that had."""
    cdef uint64_t* bits = <uint64_t*>address(matrix)
    cdef int64_t n = matrix.shape[0], stride = matrix.shape[1], blocks = (n + 63) // 64, tile, top, i, j, loops = 0
    with nogil:
        for i in range(n):
            if has_bit(bits + i * stride, i):
                flip_bit(bits + i * stride, i)
                loops += 1
        for tile in range((blocks + TILE - 1) // TILE):
            top = tile * TILE
            for j in range(min(top + TILE, blocks)):
                for i in range(max(top, j), min(top + TILE, blocks)):
                    transpose_block(bits + 64 * i * stride + j, bits + 64 * j * stride + i, stride)
    return loops


def submatrix(matrix, vertices, zeros=None):
    """That of these vertices, renumbered in the order given."""
    check_values(vertices, len(vertices), 0, len(matrix))
    cdef const int32_t[::1] chosen = np.ascontiguousarray(vertices, np.int32)
    cdef const uint64_t[:, ::1] bits = matrix
    cdef int64_t n = len(matrix), size = len(vertices), block, i, w
    result = empty_matrix(size, zeros)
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


cdef inline int64_t count_common(const uint64_t* a, const uint64_t* b, int64_t words) noexcept nogil:
    """This module is built for any CPU, so it counts by shifts, which the compiler puts into vectors."""
    cdef int64_t w
    cdef uint64_t word, total = 0
    for w in range(words):
        word = a[w] & b[w]
        word -= word >> 1 & 0x5555555555555555ULL
        word = (word & 0x3333333333333333ULL) + (word >> 2 & 0x3333333333333333ULL)
        word = (word + (word >> 4)) & 0x0F0F0F0F0F0F0F0FULL
        word += word >> 8
        word += word >> 16
        total += (word + (word >> 32)) & 127
    return total


def count_neighbors(matrix, among=None):
    """Each vertex's. With the flags `among`, only flagged vertices have neighbors, or count as one."""
    is_counted = np.zeros(64 * matrix.shape[1], np.uint8)
    is_counted[:len(matrix)] = 1 if among is None else among
    cdef const uint64_t[:, ::1] bits = matrix
    cdef const uint64_t[::1] counted = np.packbits(is_counted, bitorder="little").view(np.uint64)
    degree_array = np.zeros(len(matrix), np.int64)
    cdef int64_t[::1] degrees = degree_array
    cdef int64_t v
    with nogil:
        for v in range(bits.shape[0]):
            if has_bit(&counted[0], v):
                degrees[v] = count_common(&bits[v, 0], &counted[0], bits.shape[1])
    return degree_array


def list_neighbors(rows, int64_t total):
    """The lists of these rows, one after another. They have `total` bits."""
    cdef const uint8_t[:, ::1] cells = rows.view(np.uint8)
    neighbor_array = np.empty(total + 8, np.int32)
    cdef int32_t* neighbors = <int32_t*>address(neighbor_array)
    cdef const int32_t* places = &PLACES_IN_BYTE[0, 0]
    cdef int32_t found[8]
    cdef int64_t v, size = 0
    cdef int32_t at, i, byte
    with nogil:
        for v in range(cells.shape[0]):
            for at in range(cells.shape[1]):
                if size > total:
                    break
                byte = cells[v, at]
                for i in range(8):
                    found[i] = 8 * at + places[8 * byte + i]
                memcpy(neighbors + size, found, sizeof(found))
                size += COUNT_OF_BYTE[byte]
    if size != total:
        raise ValueError("the rows have another number of bits")
    return neighbor_array[:total]


def later_conflicts(matrix, coloring):
    """For each vertex, how many neighbors of a higher number have its color. Negative colors match nothing."""
    check_values(coloring, len(matrix), -1, 2 ** 31)
    cdef const uint64_t[:, ::1] bits = matrix
    cdef const int32_t[::1] colors = coloring
    cdef const int64_t[::1] order = np.argsort(coloring, kind="stable")
    cdef uint64_t[::1] later = np.zeros(bits.shape[1], np.uint64)  # The members of the class that follow v.
    count_array = np.zeros(len(matrix), np.int32)
    cdef int32_t[::1] counts = count_array
    cdef int64_t i, v, w, words = bits.shape[1]
    cdef const uint64_t* row
    cdef uint64_t some
    with nogil:
        for i in range(bits.shape[0] - 1, -1, -1):
            v = order[i]
            if colors[v] < 0:
                break
            if i + 1 < bits.shape[0] and colors[v] != colors[order[i + 1]]:
                later[:] = 0
            row, some = &bits[v, 0], 0
            for w in range(v >> 6, words):
                some |= row[w] & later[w]
            if some:
                counts[v] = count_common(row, &later[0], words)
            flip_bit(&later[0], v)
    return count_array


cdef class Blocked:
    """For each color, the vertices that have a neighbor in it. It grows with the colors."""

    cdef uint64_t[:, ::1] rows

    def __init__(self, int64_t words):
        self.rows = np.zeros((64, words), np.uint64)

    cdef uint64_t* row(self, int64_t color) except NULL:
        """The next color has a row too, so that `lowest_free` ends."""
        if color + 1 >= self.rows.shape[0]:
            more = np.zeros((2 * color + 2, self.rows.shape[1]), np.uint64)
            more[:self.rows.shape[0]] = self.rows
            self.rows = more
        return &self.rows[color, 0]

    cdef int64_t lowest_free(self, int64_t v) noexcept:
        cdef int64_t color = 0
        while has_bit(&self.rows[color, 0], v):
            color += 1
        return color


def first_fit(matrix, order, coloring=None):
    """Give each vertex of `order` that has no color yet (-1) the lowest that no neighbor has."""
    cdef int64_t n = len(matrix), words = matrix.shape[1], i, v, w
    color_array = np.full(n, -1, np.int32) if coloring is None else coloring.copy()
    check_values(order, len(order), 0, n)
    check_values(color_array, n, -1, n)
    if not len(uncolored := order[color_array[order] < 0]):
        return color_array
    cdef const uint64_t[:, ::1] bits = matrix
    cdef Blocked blocked = Blocked(words)
    cdef const int32_t[::1] vertices = np.concatenate([np.flatnonzero(color_array >= 0).astype(np.int32), uncolored])
    cdef int32_t[::1] colors = color_array
    cdef uint64_t* union_of_rows
    cdef const uint64_t* row
    for i in range(vertices.shape[0]):
        v = vertices[i]
        if colors[v] < 0:
            colors[v] = blocked.lowest_free(v)
        union_of_rows, row = blocked.row(colors[v]), &bits[v, 0]
        for w in range(words):
            union_of_rows[w] |= row[w]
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


cdef enum:
    DONE = -(1 << 30)  # The key of a vertex that is done, or beyond the last. All that is added leaves it below 0.


cdef inline int64_t first_highest(const int32_t* keys, int64_t words) noexcept nogil:
    cdef int32_t highest = 2 * DONE, of_word
    cdef int64_t w, i, best = 0
    for w in range(words):
        of_word = 2 * DONE
        for i in range(64 * w, 64 * w + 64):
            of_word = max(of_word, keys[i])
        if of_word > highest:
            highest, best = of_word, 64 * w
    while keys[best] != highest:
        best += 1
    return best


cdef padded_keys(values):
    return np.concatenate([values, np.full((64 - len(values) % 64) % 64, DONE)]).astype(np.int32)


def smallest_last(matrix, degrees):
    """Yield work, and return `(order, cores)`: the vertices from the innermost core outward, and their core numbers."""
    cdef const uint64_t[:, ::1] bits = matrix
    cdef int64_t n = len(matrix), words = (n + 63) // 64, i, v
    check_values(degrees, n, 0, n)
    cdef int32_t[::1] keys = padded_keys(-degrees)
    order_array, core_array = np.empty((2, n), np.int32)
    cdef int32_t[::1] order = order_array, cores = core_array
    cdef int32_t core = 0
    for i in range(n - 1, -1, -1):
        order[i] = v = first_highest(&keys[0], words)
        core = cores[i] = max(core, -keys[v])
        keys[v] = DONE
        add_row(&keys[0], &bits[v, 0], words, 1)
        if i % (STEP_WORDS // words + 1) == 0:
            yield WORK_PER_WORD * STEP_WORDS
    return order_array, core_array


def dsatur(matrix, degrees):
    """Algorithm 4, with ties by vertex number. It yields its work, and returns the colors.

    A key holds the saturation above the uncolored neighbors. On more than 32,767 vertices, 30 bits may be too few for
    both, and the saturation stops at the most that fits.
    """
    cdef const uint64_t[:, ::1] bits = matrix
    cdef int64_t n = len(matrix), words = (n + 63) // 64, i, v, w
    check_values(degrees, n, 0, n)
    cdef int32_t unit = 1 << len(matrix).bit_length()
    cdef Blocked blocked = Blocked(words)
    cdef int32_t[::1] keys = padded_keys(degrees)
    color_array = np.empty(n, np.int32)
    cdef int32_t[::1] colors = color_array
    cdef uint64_t* union_of_rows
    cdef uint64_t fresh
    cdef int32_t* key
    for i in range(n):
        v = first_highest(&keys[0], words)
        colors[v], keys[v] = blocked.lowest_free(v), DONE
        add_row(&keys[0], &bits[v, 0], words, -1)
        union_of_rows = blocked.row(colors[v])
        for w in range(words):
            fresh = bits[v, w] & ~union_of_rows[w]
            union_of_rows[w] |= fresh
            while fresh:
                key = &keys[64 * w + lowest_bit(fresh)]
                key[0] += unit if 0 <= key[0] < -DONE else 0
                fresh &= fresh - 1
        if (i + 1) % (STEP_WORDS // words + 1) == 0:
            yield WORK_PER_WORD * STEP_WORDS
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
                for w in range(bits.shape[1] if tail < n else 0):
                    fresh = bits[queue[head], w] & ~seen[w]
                    seen[w] |= fresh
                    while fresh:
                        queue[tail] = 64 * w + lowest_bit(fresh)
                        tail += 1
                        fresh &= fresh - 1
                head += 1
            total += 1
    return component_array
