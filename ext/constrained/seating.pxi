# The rooms of a timetable. A slot may be put into any of its rooms, and what that breaks is counted as `overbooking`.

cdef enum:
    FAULT = 8  # A broken rule counts as this many seats too few, beside those that are.
    MOST_SORTED = 64  # Of the slots of one move, which choose their rooms by falling size.
    ANY_ROOM = -1
    SAME_ROOMS = -2


cdef struct Booking:  # Of one room in one color.
    int64_t free  # A closed room starts with -1.
    int32_t count, loners, durations


@cython.final
cdef class Seating:
    """`cost` is the rooms' part of the objective. A slot is displaced if it has an earlier color but other rooms."""

    cdef double cost, penalty, mix_price, displacement_price, least_price
    cdef int64_t overbooking, work
    cdef int32_t num_rooms
    cdef bint has_overlaps, is_hasty
    cdef object arrays
    cdef Booking* bookings
    cdef const double[::1] prices
    cdef const int64_t[::1] capacities, sizes, starts, overlap_starts, overlap_ends, list_starts, earlier_starts
    cdef const int32_t[::1] owners, durations, overlaps, listed
    cdef const uint8_t[::1] is_alone
    cdef const int32_t[:, ::1] lists, earlier  # See `RoomLists`, and `AnnealingInput.earlier_rooms`.
    cdef int32_t[:, :, ::1] by_duration
    cdef int32_t[::1] rooms, shares, old_rooms, old_shares, order  # By part. A part that is not used has the room -1.

    def __init__(self, rules, int32_t k, tables):
        rooms, cost, self.owners = rules.rooms, tables.cost, rules.slots.owners
        self.num_rooms, self.capacities, self.starts = len(rooms.capacities), rooms.capacities, rooms.starts
        self.sizes, self.durations = rules.sizes[rules.slots.owners], rooms.durations
        self.is_alone, self.is_hasty = rooms.is_alone.view(np.uint8), tables.has_plenty_of_seats
        self.prices = cost.room_prices if len(cost.room_prices) else np.zeros(self.num_rooms)
        self.mix_price, self.displacement_price, self.least_price = cost.mix_price, cost.away_price, min(self.prices)
        self.lists, self.list_starts, self.listed = rooms.lists
        self.earlier_starts, self.earlier = tables.earlier_rooms()
        self.overlap_starts, self.overlap_ends = tables.overlaps.starts, tables.overlaps.ends
        self.overlaps, self.has_overlaps = tables.overlaps.neighbors, tables.overlaps.num_edges > 0
        empty = np.zeros((k, self.num_rooms, sizeof(Booking) // 8), np.int64)
        empty[:, :, 0] = rooms.capacities
        closed = rooms.closed[rooms.closed[:, 1] < k]
        empty[closed[:, 1], closed[:, 0], 0] = -1
        self.arrays = empty.copy(), empty
        self.bookings = <Booking*>address(self.arrays[0])
        kinds = rooms.durations.max(initial=0) + 1 if self.mix_price else 1
        self.by_duration = np.zeros((k, self.num_rooms, kinds), np.int32)
        self.rooms, self.shares, self.old_rooms, self.old_shares = np.zeros((4, rooms.num_parts), np.int32)
        self.order = np.zeros(rules.num_slots, np.int32)

    cdef load(self, const int32_t[::1] colors, seats):
        """`seats` is the end of a plan. Without it, those who can keep their rooms sit first, then the hardest."""
        cdef int32_t v
        self.arrays[0][:] = self.arrays[1]
        self.by_duration[:, :, :] = 0
        self.cost = self.overbooking = 0
        if len(seats):
            check_values(seats[: len(self.rooms)], len(self.rooms), -1, self.num_rooms)
            check_values(seats[len(self.rooms) :], len(self.rooms), 0, 2**31)
            self.rooms, self.shares = seats.reshape(2, -1).copy()
            for v in range(len(colors)):
                self.count_in(v, colors[v], 1)
            return
        waiting = np.array([not self.seat_as_before(v, colors[v]) for v in range(len(colors))])
        order = np.lexsort([-np.asarray(self.sizes), np.diff(self.list_starts)[np.asarray(self.lists)[:, 0]]])
        for v in order[waiting[order]]:
            self.seat(v, colors[v])

    cdef inline Booking* booking(self, int32_t color, int32_t room) noexcept:
        return self.bookings + <int64_t>color * self.num_rooms + room

    cdef inline double energy(self) noexcept:
        return self.cost + self.penalty * self.overbooking

    cdef inline double burden(self, int32_t v, int32_t color) noexcept:
        """At least what it would save if the slot left."""
        cdef int64_t part
        cdef const Booking* booking
        cdef double saved = self.displacement_price if self.is_displaced(v, color) else 0
        if self.has_overlaps and self.overbooking:
            return INFINITY
        for part in range(self.starts[v], self.starts[v + 1]):
            if self.rooms[part] >= 0:
                booking = self.booking(color, self.rooms[part])
                saved += self.prices[self.rooms[part]] + self.mix_price * (booking.durations > 1)
                saved += self.penalty * breach(booking)
        return saved

    cdef inline int32_t any_room(self, int32_t v, uint64_t* rng) noexcept:
        cdef int64_t first = self.list_starts[self.lists[v, 0]]
        return self.listed[first + below(rng, self.list_starts[self.lists[v, 0] + 1] - first)]

    cdef bint move(
        self, const int32_t* moved, const int32_t* targets, int32_t length, const int32_t* colors, double most,
        int32_t how,
    ) noexcept:
        """Seat these in their target colors, unless that costs more than `most`.

        `how` is a room for the first of them, or ANY_ROOM, or SAME_ROOMS.
        """
        cdef double limit = self.energy() + most
        cdef int32_t at, done = 0, v
        cdef int32_t* order = &self.order[0]
        cdef int64_t part
        cdef bint sorts = how < 0 and length <= MOST_SORTED
        for at in range(length):
            v, done = moved[at], at
            self.count_in(v, colors[v], -1)
            for part in range(self.starts[v], self.starts[v + 1]):
                self.old_rooms[part], self.old_shares[part] = self.rooms[part], self.shares[part]
            while sorts and done and self.sizes[moved[order[done - 1]]] < self.sizes[v]:
                order[done], done = order[done - 1], done - 1
            order[done] = at
        done = 0
        while done < length and self.energy() <= limit:
            at, v = order[done], moved[order[done]]
            if how == SAME_ROOMS or (how >= 0 and not done):
                self.rooms[self.starts[v]] = how if how >= 0 else self.rooms[self.starts[v]]
                self.count_in(v, targets[at], 1)
            elif not (self.displacement_price and self.seat_as_before(v, targets[at])):
                self.seat(v, targets[at])
            done += 1
        if done == length and self.energy() <= limit:
            return True
        for at in range(done):
            self.count_in(moved[order[at]], targets[order[at]], -1)
        for at in range(length):
            v = moved[at]
            for part in range(self.starts[v], self.starts[v + 1]):
                self.rooms[part], self.shares[part] = self.old_rooms[part], self.old_shares[part]
            self.count_in(v, colors[v], 1)
        return False

    # Choosing rooms.

    cdef inline bint seat_as_before(self, int32_t v, int32_t color) noexcept:
        """In the rooms that it had in this color, if it had some and they still take it."""
        return self.refill(v, color, True) or self.refill(v, color, False)

    cdef bint refill(self, int32_t v, int32_t color, bint keeps_shares) noexcept:
        cdef int64_t e, part = self.starts[v], left = self.sizes[v], seats
        self.leave_rooms(v)
        for e in range(self.earlier_starts[self.owners[v]], self.earlier_starts[self.owners[v] + 1]):
            if self.earlier[e, 0] == color:
                if self.earlier[e, 1] < 0 or part == self.starts[v + 1]:
                    return False
                seats = self.open_seats(v, color, self.earlier[e, 1])
                if seats < 0:
                    return False
                if keeps_shares and self.earlier[e, 2] >= 0:
                    seats = min(seats, self.earlier[e, 2])
                self.rooms[part], self.shares[part] = self.earlier[e, 1], min(left, seats)
                left, part = left - self.shares[part], part + 1
        if left or part == self.starts[v]:
            return False
        self.count_in(v, color, 1)
        return True

    cdef void seat(self, int32_t v, int32_t color) noexcept:
        """A split slot takes the first building that holds it, or the one that comes closest."""
        cdef int32_t building, chosen = self.lists[v, 1]
        cdef int64_t missing, fewest = INT64_MAX
        if self.starts[v + 1] - self.starts[v] == 1:
            self.rooms[self.starts[v]] = self.best_room(v, color, self.lists[v, 0], self.sizes[v], False)
            self.shares[self.starts[v]] = self.sizes[v]
        else:
            for building in range(self.lists[v, 1], self.lists[v, 2]):
                missing = self.spread(v, color, building)
                if missing < fewest:
                    chosen, fewest = building, missing
                if not missing:
                    break
            if fewest:
                self.spread(v, color, chosen)
        self.count_in(v, color, 1)

    cdef int64_t spread(self, int32_t v, int32_t color, int32_t room_list) noexcept:
        """Fill the emptiest rooms of a list until the rest fits one. Returns the seats that are missing."""
        cdef int64_t part, at, seats, most, left = self.sizes[v]
        self.leave_rooms(v)
        for part in range(self.starts[v], self.starts[v + 1]):
            most, at = 0, self.list_starts[room_list + 1] - 1
            while at >= self.list_starts[room_list] and self.capacities[self.listed[at]] > most:
                seats = self.open_seats(v, color, self.listed[at])
                if seats > most:
                    most, self.shares[part] = seats, self.listed[at]  # Its room is entered once it is chosen.
                at -= 1
                self.work += 5
            if most >= left or (not most and part == self.starts[v]):
                self.rooms[part], self.shares[part] = self.best_room(v, color, room_list, left, True), left
                return 0 if most else left
            if not most:
                break
            self.rooms[part], self.shares[part], left = self.shares[part], most, left - most
        self.shares[self.starts[v]] += left
        return left

    cdef inline int32_t best_room(
        self, int32_t v, int32_t color, int32_t room_list, int64_t size, bint is_split
    ) noexcept:
        """The cheapest, and among those the tightest. Where seats are plenty, the smallest that costs least will do."""
        cdef const Booking* bookings = self.booking(color, 0)
        cdef Booking after
        cdef int64_t at, first = self.list_starts[room_list], end = self.list_starts[room_list + 1], tightest = 0
        cdef int32_t room, chosen = self.listed[end - 1]
        cdef int32_t duration = self.durations[v] if self.mix_price else -1, is_alone = self.is_alone[v]
        cdef double cost, lowest = INFINITY
        at = end - 1 if self.is_hasty else first
        while first < at:
            if self.capacities[self.listed[(first + at) // 2]] < size:
                first = (first + at) // 2 + 1
            else:
                at = (first + at) // 2
        for at in range(first, end):
            room = self.listed[at]
            after, cost = bookings[room], self.prices[room]
            after.free, after.count, after.loners = after.free - size, after.count + 1, after.loners + is_alone
            if after.free < 0 or after.loners:
                cost += self.penalty * (breach(&after) - breach(bookings + room))
            if cost > lowest or (is_split and self.holds(v, room)):
                continue
            if duration >= 0 and after.durations and not self.by_duration[color, room, duration]:
                cost += self.mix_price
            if self.has_overlaps and after.count == 1:
                cost += self.penalty * FAULT * self.rivals(color, room)
            if cost < lowest or (cost == lowest and after.free < tightest):
                chosen, lowest, tightest = room, cost, after.free
                if self.is_hasty and cost <= self.least_price:
                    break
        self.work += 20 + 4 * (at - first)
        return chosen

    cdef inline int64_t open_seats(self, int32_t v, int32_t color, int32_t room) noexcept:
        """Those that the slot could take without breaking a rule. Negative if it cannot enter."""
        cdef const Booking* booking = self.booking(color, room)
        if booking.loners or (booking.count and self.is_alone[v]) or self.rivals(color, room) or self.holds(v, room):
            return -1
        return booking.free

    cdef inline void leave_rooms(self, int32_t v) noexcept:
        cdef int64_t part
        for part in range(self.starts[v], self.starts[v + 1]):
            self.rooms[part], self.shares[part] = -1, 0

    # Counting.

    cdef inline bint holds(self, int32_t v, int32_t room) noexcept:
        cdef int64_t part
        for part in range(self.starts[v], self.starts[v + 1]):
            if self.rooms[part] == room:
                return True
        return False

    cdef inline bint is_displaced(self, int32_t v, int32_t color) noexcept:
        cdef int64_t e, kept = 0
        for e in range(self.earlier_starts[self.owners[v]], self.earlier_starts[self.owners[v] + 1]):
            if self.earlier[e, 0] == color:
                if self.earlier[e, 1] < 0 or not self.holds(v, self.earlier[e, 1]):
                    return True
                kept += 1
        for e in range(self.starts[v], self.starts[v + 1] if kept else 0):
            kept -= self.rooms[e] >= 0
        return kept != 0

    cdef inline int32_t rivals(self, int32_t color, int32_t room) noexcept:
        """The overlapping colors in which the room is booked."""
        cdef int64_t e
        cdef int32_t count = 0
        for e in range(self.overlap_starts[color], self.overlap_ends[color]):
            count += self.booking(self.overlaps[e], room).count > 0
        return count

    cdef inline void count_in(self, int32_t v, int32_t color, int32_t sign) noexcept:
        cdef int64_t part
        for part in range(self.starts[v], self.starts[v + 1]):
            if self.rooms[part] >= 0:
                self.book(v, part, color, sign)
        if self.displacement_price and self.is_displaced(v, color):
            self.cost += sign * self.displacement_price

    cdef void book(self, int32_t v, int64_t part, int32_t color, int32_t sign) noexcept:
        cdef int32_t room = self.rooms[part], duration = self.durations[v], before
        cdef Booking* booking = self.booking(color, room)
        self.work += 15
        self.overbooking -= breach(booking)
        booking.free -= sign * self.shares[part]
        booking.count += sign
        booking.loners += sign * self.is_alone[v]
        self.overbooking += breach(booking)
        if self.has_overlaps and booking.count == (sign > 0):
            self.overbooking += sign * FAULT * self.rivals(color, room)
        self.cost += sign * self.prices[room]
        if self.mix_price and duration >= 0:
            self.by_duration[color, room, duration] += sign
            if self.by_duration[color, room, duration] == (sign > 0):
                before, booking.durations = booking.durations, booking.durations + sign
                self.cost += sign * self.mix_price * (min(before, booking.durations) > 0)


cdef inline int64_t breach(const Booking* booking) noexcept nogil:
    cdef int64_t over = FAULT - booking.free if booking.count and booking.free < 0 else 0
    return over + (FAULT * (booking.count - 1) if booking.loners else 0)
