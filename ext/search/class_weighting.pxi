# The weighting search for large dense graphs. It reads only the bit matrix, and keeps no table.
#
# Each class lists its members from the heaviest down. So a look at the first few shows that most colors cost more
# than the best one so far, and a move costs a few steps for each color in place of one for each neighbor.

cdef enum:
    NOISE_IN_256 = 90  # How far a class's cost may be misjudged, either way.
    HEAVIEST = 1 << 15  # Beyond it all weights are halved, so that no class's sum overflows.


cdef struct Member:
    int32_t vertex
    int32_t weight


cdef class ClassWeighting(LocalSearch):
    """The vertex that has waited longest takes its cheapest color. Each evicted vertex gains weight."""

    cdef const uint64_t* adjacent
    cdef int64_t bit_stride, room, head
    cdef Member* classes  # [color][place]. Eight weightless members follow the last.
    cdef int32_t* sizes
    cdef int32_t* first_costs  # Of each class's first eight.
    cdef int32_t* weights
    cdef int32_t* queue  # A ring of the uncolored vertices.

    def __cinit__(self):
        self.allows_uncolored = True

    cdef int allocate(self) except -1:
        if self.graph.bits is None:
            raise ValueError("the graph is too large for the dense form")
        self.adjacent, self.bit_stride = <const uint64_t*>address(self.graph.bits), self.graph.bits.shape[1]
        self.room = self.lists.n // 16 * 16 + 40  # An odd number of lines spreads classes over the cache.
        self.classes = <Member*>self.zeros(self.k * self.room * sizeof(Member), False)
        self.sizes, self.first_costs = <int32_t*>self.zeros(4 * self.k), <int32_t*>self.zeros(4 * self.k)
        self.weights = <int32_t*>self.zeros(4 * self.lists.n)
        self.queue = <int32_t*>self.zeros(4 * self.lists.n)
        return 0

    cdef void rebuild(self) noexcept nogil:
        cdef int32_t v
        for v in range(self.lists.n):
            self.weights[v] = 1
        self.list_members()

    cdef void list_members(self) noexcept nogil:
        cdef int32_t v
        for v in range(self.k):
            memset(self.classes + v * self.room, 0, self.sizes[v] * sizeof(Member))
            self.sizes[v] = 0
        self.score = self.head = 0
        for v in range(self.lists.n):
            if self.colors[v] >= 0:
                insert_member(self, v, self.colors[v])
            else:
                self.queue[self.score] = v
                self.score += 1
        self.work += 1000 + 10 * self.lists.n

    cdef void search(self, int64_t last_iteration, int64_t last_work) noexcept nogil:
        cdef int64_t v, n = self.lists.n, at
        while self.score and self.iterations < last_iteration and self.work < last_work:
            v = self.queue[self.head]
            for at in range(0, self.bit_stride if self.score > 1 else 0, 8):
                prefetch(self.adjacent + self.queue[(self.head + 1) % n] * self.bit_stride + at)
            evict_for(self, v, cheapest_class(self, self.adjacent + v * self.bit_stride))
            self.iterations += 1
            if self.weights[v] > HEAVIEST:
                for v in range(n):
                    self.weights[v] = self.weights[v] // 2 + 1
                self.list_members()


cdef inline int32_t weigh_eight(const uint64_t* row, const Member* members) noexcept nogil:
    cdef int32_t cost = 0, i
    for i in range(8):
        cost += members[i].weight & -<int32_t>has_bit(row, members[i].vertex)
    return cost


cdef inline int32_t cheapest_class(ClassWeighting self, const uint64_t* row) noexcept nogil:
    """A little noise lets one that is nearly as cheap win."""
    cdef int64_t color, lowest = INT64_MAX, cost, looks = self.k, i, start = below(&self.random, self.k)
    cdef int32_t chosen = 0
    cdef const Member* members
    for color in range(self.k):
        self.first_costs[color] = weigh_eight(row, self.classes + color * self.room)
    for i in range(start, start + self.k):
        color = i - self.k if i >= self.k else i
        cost = 256 * <int64_t>self.first_costs[color]
        if cost >= lowest:
            continue
        members = self.classes + color * self.room + 8
        while members.weight and cost < lowest:
            cost += 256 * <int64_t>weigh_eight(row, members)
            members += 8
            looks += 2
        if cost < lowest:
            lowest, chosen = cost * (256 - NOISE_IN_256 + below(&self.random, 2 * NOISE_IN_256)) >> 8, color
    self.work += 300 + 8 * looks
    return chosen


cdef inline void evict_for(ClassWeighting self, int32_t v, int32_t color) noexcept nogil:
    cdef const uint64_t* row = self.adjacent + v * self.bit_stride
    cdef Member* members = self.classes + color * self.room
    cdef int64_t i, size = self.sizes[color], kept = 0, n = self.lists.n, tail = (self.head + self.score) % n
    cdef int32_t u
    for i in range(size):
        kept += not has_bit(row, members[i].vertex)
    before_move(self, size - kept - 1)
    self.head, kept = (self.head + 1) % n, 0
    for i in range(size):
        u = members[i].vertex
        if has_bit(row, u):
            self.colors[u], self.queue[tail], tail = -1, u, (tail + 1) % n
            self.weights[u] += 1
        else:
            members[kept] = members[i]
            kept += 1
    memset(members + kept, 0, (size - kept) * sizeof(Member))
    self.sizes[color] = kept
    insert_member(self, v, color)
    self.work += 3 * size


cdef inline void insert_member(ClassWeighting self, int32_t v, int32_t color) noexcept nogil:
    cdef Member* members = self.classes + color * self.room
    cdef int64_t at = self.sizes[color]
    while at and members[at - 1].weight < self.weights[v]:
        members[at] = members[at - 1]
        at -= 1
    members[at], self.colors[v] = Member(v, self.weights[v]), color
    self.sizes[color] += 1
