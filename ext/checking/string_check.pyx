"""Checks a coloring of Pauli strings letter by letter. It shares no code with the kernels that compute rows."""

from libc.stdint cimport int32_t, int64_t, uint8_t

import numpy as np

cdef enum:
    MOST_COMPARED = 256  # The first members of a class, with which every later one is compared.


def later_clashes(const uint8_t[:, ::1] letters, str variant, colors):
    """For each string, how many later ones of its color it clashes with. Letters are 0 for I, 1, 2, and 3 for Y.

    Beyond its first members, a large class counts only the clashes of those that are no product of earlier ones. A
    product commutes with all that its factors do, so an illegal class always shows a clash.
    """
    if len(colors) != letters.shape[0]:
        raise ValueError("expected a color for each string")
    order_array = np.argsort(colors, kind="stable")
    ends = np.append(np.flatnonzero(np.diff(colors[order_array])) + 1, len(colors))
    counts = np.zeros(len(colors), np.int32)
    cdef const int64_t[::1] order = order_array
    cdef const int32_t[::1] color_of = colors
    cdef int32_t[::1] clashes = counts
    cdef uint8_t[:, ::1] basis = None
    cdef bint is_qubitwise = variant == "qubitwise", must_be_odd = variant == "anticommuting"
    cdef int64_t start = 0, end, at, i, size, places = letters.shape[1]
    cdef int64_t most = max(MOST_COMPARED, 2 * places + 2)  # So many strings cannot all anticommute.
    cdef int64_t[::1] compared = np.empty(most + 2 * places, np.int64)
    cdef int32_t differing
    for end in ends.tolist():
        size = 0
        if end - start > most:
            basis = np.zeros((2 * places + 1, places), np.uint8)
        for at in range(start, end if start < end and color_of[order[start]] >= 0 else 0):
            for i in range(size):
                differing = count_differing(&letters[compared[i], 0], &letters[order[at], 0], places)
                clashes[compared[i]] += differing > 0 if is_qubitwise else differing % 2 != must_be_odd
            if (end - start > most and is_new(basis, letters[order[at]])) or size < most:
                compared[size], size = order[at], size + 1
        start = end
    return counts


cdef inline int32_t count_differing(const uint8_t* one, const uint8_t* other, int64_t places) noexcept:
    cdef int64_t p
    cdef int32_t count = 0
    for p in range(places):
        count += (one[p] != 0) & (other[p] != 0) & (one[p] != other[p])
    return count


cdef bint is_new(uint8_t[:, ::1] basis, const uint8_t[::1] string) noexcept:
    """Gauss's elimination, where a product is an XOR. Row 2 * place + bit starts at that bit, or is all 0."""
    cdef int64_t last = basis.shape[0] - 1, row, p
    basis[last, :] = string
    for row in range(last):
        if basis[last, row // 2] >> row % 2 & 1:
            if not basis[row, row // 2]:
                basis[row, :] = basis[last, :]
                return True
            for p in range(row // 2, basis.shape[1]):
                basis[last, p] ^= basis[row, p]
    return False
