# A search over complete colorings in which an edge gains weight each time that it becomes a conflict.
#
# The weights never fade. In time they mark the few places of a structured graph where the colors are really short.

cdef enum:
    HEAVIEST_SUM = 1 << 29  # If a vertex's edges could weigh more than this, all weights are halved.


cdef class EdgeWeighting(LocalSearch):
    """Take a random conflict, and make the best move of one of its ends that is not tabu."""

    cdef int32_t[::1] edge_at  # For each vertex in turn, the numbers of the edges in its list.
    cdef int64_t[::1] first_edge  # Where a vertex's begin there.
    cdef int32_t[:, ::1] ends
    cdef int32_t* weights
    cdef int32_t* costs  # [vertex][color]: the weight of its edges into that class.
    cdef int32_t* tabu_until  # [vertex][color]
    cdef int32_t* conflicts  # The first `score` are the edges in conflict.
    cdef int32_t* place  # Each such edge's there.
    cdef int32_t* ties
    cdef int64_t width
    cdef int32_t now, weight_limit

    cdef int allocate(self) except -1:
        self.lists, self.width, degrees = lists_of(self.graph), (self.k + 7) // 8 * 8, self.graph.degrees
        edges = self.graph.edges()
        # Sorted by their ends, the two directions of all edges stand as the lists do.
        arcs = np.concatenate([edges, edges[:, ::-1]])
        self.edge_at = (np.lexsort(arcs.T[::-1]) % max(1, len(edges))).astype(np.int32)
        self.ends, self.first_edge = edges, np.cumsum(degrees) - degrees
        self.weight_limit = max(2, HEAVIEST_SUM // (int(degrees.max()) + 1))
        self.weights = <int32_t*>self.zeros(4 * len(edges))
        self.conflicts, self.place = <int32_t*>self.zeros(4 * len(edges)), <int32_t*>self.zeros(4 * len(edges))
        self.costs = <int32_t*>self.zeros(4 * self.lists.n * self.width)
        self.tabu_until = <int32_t*>self.zeros(4 * self.lists.n * self.width)
        self.ties = <int32_t*>self.zeros(8 * self.width)
        self.work += 100 * len(edges)
        return 0

    cdef void rebuild(self) noexcept nogil:
        """The weights of earlier starts remain."""
        cdef int64_t edge, v, color
        self.score = self.now = 0
        for v in range(self.lists.n):
            for color in range(self.width):
                self.costs[v * self.width + color] = 0
                self.tabu_until[v * self.width + color] = 0 if color < self.k else INT32_MAX
        for edge in range(self.ends.shape[0]):
            self.weights[edge] = max(1, self.weights[edge])
            add_edge_cost(self, edge, self.weights[edge])
            if self.colors[self.ends[edge, 0]] == self.colors[self.ends[edge, 1]]:
                self.conflicts[self.score], self.place[edge] = edge, self.score
                self.score += 1
        self.work += 1000 + self.lists.n * self.width + 5 * self.ends.shape[0]

    cdef void search(self, int64_t last_iteration, int64_t last_work) noexcept nogil:
        cdef int64_t edge, move
        cdef bint is_too_heavy = False
        while self.score and self.iterations < last_iteration and self.work < last_work:
            self.iterations += 1
            self.now += 1
            move = best_move_of_ends(self, self.conflicts[below(&self.random, self.score)])
            if move >= 0:
                is_too_heavy = recolor_and_weigh(self, move // self.width, move % self.width)
            if is_too_heavy or self.now >= HEAVIEST_SUM:
                for edge in range(self.ends.shape[0] if is_too_heavy else 0):
                    self.weights[edge] //= 2
                is_too_heavy = False
                self.rebuild()
            self.work += 40 + self.width


cdef inline void add_edge_cost(EdgeWeighting self, int64_t edge, int32_t weight) noexcept nogil:
    cdef int64_t u = self.ends[edge, 0], v = self.ends[edge, 1]
    self.costs[u * self.width + self.colors[v]] += weight
    self.costs[v * self.width + self.colors[u]] += weight


cdef inline int64_t best_move_of_ends(EdgeWeighting self, int64_t edge) noexcept nogil:
    """As its place in `costs`, or -1 if all are tabu. Ties go at random."""
    cdef int32_t changes[2]
    cdef int64_t end, row, color, own = self.colors[self.ends[edge, 0]], total = 0
    cdef int32_t cost
    for end in range(2):
        row = self.ends[edge, end] * self.width
        self.tabu_until[row + own] = self.now + 1
        cost = lowest_allowed(self.costs + row, self.tabu_until + row, self.width, self.now, 0)
        changes[end] = cost - self.costs[row + own] if cost < HEAVY else HEAVY
    for end in range(2):
        row = self.ends[edge, end] * self.width
        cost = changes[end] + self.costs[row + own]
        for color in range(self.k if changes[end] <= changes[1 - end] and changes[end] < HEAVY else 0):
            if self.costs[row + color] == cost and self.tabu_until[row + color] <= self.now:
                self.ties[total] = end * self.width + color
                total += 1
    if not total:
        return -1
    color = self.ties[below(&self.random, total)]
    return self.ends[edge, color // self.width] * self.width + color % self.width


cdef inline bint recolor_and_weigh(EdgeWeighting self, int64_t v, int64_t new) noexcept nogil:
    """True if an edge has outgrown the limit."""
    cdef const int32_t* neighbors = self.lists.neighbors + self.lists.starts[v]
    cdef const int32_t* edges = &self.edge_at[self.first_edge[v]]
    cdef const int32_t* colors = self.colors
    cdef int32_t* costs = self.costs
    cdef int64_t old = colors[v], width = self.width, count = self.score, i, u, edge, heaviest = 0
    for i in range(degree(&self.lists, v)):
        u, edge = neighbors[i], edges[i]
        costs[u * width + old] -= self.weights[edge]
        if colors[u] == old:
            count -= 1
            self.conflicts[self.place[edge]] = self.conflicts[count]
            self.place[self.conflicts[count]] = self.place[edge]
        elif colors[u] == new:
            self.conflicts[count], self.place[edge] = edge, count
            count += 1
            self.weights[edge] += 1
            costs[v * width + new] += 1
            heaviest = max(heaviest, self.weights[edge])
        costs[u * width + new] += self.weights[edge]
    before_move(self, count - self.score)
    self.colors[v] = new
    self.tabu_until[v * width + old] = self.now + 2 + below(&self.random, self.tenure_spread)
    self.work += 3 * degree(&self.lists, v)
    return heaviest > self.weight_limit
