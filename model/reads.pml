/*
 * A model of rules Q2 and Q4. A client reads without ordering its read, and the answer that it
 * accepts must be no older than any write that a correct replica had executed when the read began.
 * docs/model.md explains the abstractions, and check.sh runs the searches.
 *
 * As in closing.pml, only the three correct replicas are processes, and two correct signatures or
 * answers make a quorum. A report is an EPOCH-CHANGE message, V is a quorum of those, and O follows
 * from V. One of the three may also lose its journal.
 *
 * There is one read and one lane, which has SLOTS slots in the first epoch and one in the next.
 * Each slot holds a write and has a prepared certificate, which a replica may receive at any time
 * or never. Execution has no steps of its own: a replica may be at any position that the commit
 * certificates and the closing allow.
 *
 *   -DSLOTS=1..2    the length of the lane in the first epoch
 *   -DFAULT=name    plants one of the faults below
 *   -DGOAL=name     fails as soon as one of the situations below is reached
 *   -DUNREDUCED     keeps replicas in place, for reading trails
 */

#ifndef SLOTS
#define SLOTS 2
#endif
#if SLOTS < 1 || SLOTS > 2
#error "the steps are written out for up to two slots"
#endif

#define no_fault              1
#define read_without_waiting  2
#define leaving_ignored       3  /* A replica that has left notes a barrier in the old epoch. */
#define only_committed_slots  4  /* The barrier is the last slot that the replica has committed. */
#define barrier_before_gap    5  /* The barrier stops at the first slot without a certificate. */
#define earlier_epoch_ignored 6  /* Without a certificate in its epoch, a replica does not wait. */
#define forgotten_answers     7  /* A replica that has lost its journal answers. */
#define weak_quorum           8  /* The client accepts f+1 equal answers. */
#ifndef FAULT
#define FAULT no_fault
#endif
#define PLANTED(fault) (FAULT == fault)

#define no_goal             1
#define write_in_flight     2
#define write_by_closing    3
#define write_in_next_epoch 4
#define barrier_dropped     5
#define rejoined_answers    6
#ifndef GOAL
#define GOAL no_goal
#endif
bool goal_reached;
#define WITNESS(goal, condition) goal_reached = goal_reached || (GOAL == goal && (condition))

#define CORRECT 3
#define ENOUGH  2  /* Correct signatures or answers that make a quorum with the faulty replica's. */

/*
 * Execution passes through these positions: 0, the slots 1 to SLOTS, the start of the next epoch,
 * and that epoch's slot. An answer is the position of the last write, so higher is newer. A set of
 * slots has a bit for each.
 */
#define NEXT_EPOCH     (SLOTS + 1)
#define NEXT_SLOT      (SLOTS + 2)
#define BIT(slot)      (1 << (slot))
#define HAS(set, slot) (((set) & BIT(slot)) != 0)
#define NONE           255

/* One row of bytes for each correct replica, so that replicas can be sorted. */
#define WIDTH 7
byte rows[CORRECT * WIDTH];
#define FIELD(r, offset) rows[(r) * WIDTH + (offset)]

#define REPORT(r)   FIELD(r, 0)   /* The slots in its EPOCH-CHANGE, or NONE. */
#define ANSWER(r)   FIELD(r, 1)
#define stage       FIELD(me, 2)
#define journal     FIELD(me, 3)
#define held        FIELD(me, 4)  /* The slots of its epoch for which it holds a certificate. */
#define barrier     FIELD(me, 5)  /* NONE unless the read is waiting here. */
#define committed   FIELD(me, 6)  /* Only with only_committed_slots. */

#define IN_FIRST 0
#define LEFT     1
#define IN_NEXT  2

#define INTACT    0
#define REJOINING 1  /* It was lost before the decision, so the closing may list its nonce. */
#define LOST      2
#define REJOINED  3
#define REMEMBERS (journal == INTACT || journal == REJOINED)

byte commits[NEXT_SLOT + 1];  /* The votes of correct replicas, up to ENOUGH. */
#define COMMITTED(slot) (commits[slot] == ENOUGH)

byte outcome = NONE;  /* The slots in the decided O, apart from null slots. */
#define DECIDED (outcome != NONE)

bool journal_lost;
bool reading;
byte newest;  /* The newest write that anyone could have executed when the read began. */

/* The property. It is a variable so that the verifier names it. */
bool stale_read;

/* Scratch. It is zero between steps, so that it adds no states. */
byte i, value;

/* The furthest position to which a replica can have executed. */
#define FURTHEST \
  (DECIDED -> (COMMITTED(NEXT_SLOT) -> NEXT_SLOT : NEXT_EPOCH) : \
              (COMMITTED(1) -> (COMMITTED(SLOTS) -> SLOTS : 1) : 0))

/* Moves `value` from a position back to the last write at or before it. */
inline find_last_write() {
  do
  :: value == NEXT_EPOCH || (0 < value && value <= SLOTS && DECIDED && !HAS(outcome, value)) ->
    value--
  :: else -> break
  od
}

/* No step depends on which correct replica is which, so their rows are kept in order. */
inline order(low, high) {
  i = 0;
  do
  :: i < WIDTH - 1 && FIELD(low, i) == FIELD(high, i) -> i++
  :: else -> break
  od;
  if
  :: FIELD(low, i) > FIELD(high, i) ->
    for (i : 0 .. WIDTH - 1) {
      value = FIELD(low, i); FIELD(low, i) = FIELD(high, i); FIELD(high, i) = value
    }
  :: else
  fi
}

inline finish_step() {
  assert(!stale_read);
  assert(!goal_reached);
#ifndef UNREDUCED
  order(0, 1); order(1, 2); order(0, 1);
#endif
  i = 0; value = 0
}

/* ---- Ordering. ---- */

#define IN_EPOCH_OF(slot) (stage == (slot == NEXT_SLOT -> IN_NEXT : IN_FIRST))

/* A replica votes to commit as soon as it has the prepared certificate. */
#define VOTE_STEP(slot) \
  :: REMEMBERS && IN_EPOCH_OF(slot) && !HAS(held, slot) -> \
    held = held | BIT(slot); \
    commits[slot] = (COMMITTED(slot) -> ENOUGH : commits[slot] + 1)

inline leave() {
  stage = LEFT;
  REPORT(me) = (DECIDED -> NONE : held);
  held = (PLANTED(leaving_ignored) -> held : 0)  /* It is not read again. */
}

/* O has the reports of replicas a and b, and whichever slots the rest of V adds. */
#define DECIDE_STEP(a, b) \
  :: !DECIDED && REPORT(a) != NONE && REPORT(b) != NONE -> decide(REPORT(a) | REPORT(b))
inline decide(reported) {
  if
  :: outcome = reported
  :: outcome = reported | BIT(1)
#if SLOTS > 1
  :: outcome = reported | BIT(2)
  :: outcome = reported | BIT(1) | BIT(2)
#endif
  fi;
  REPORT(0) = NONE; REPORT(1) = NONE; REPORT(2) = NONE  /* They are not read again. */
}

/* A replica may learn of the closing without having left the epoch (rule R3). */
inline enter_next_epoch() {
  stage = IN_NEXT; held = 0;
  journal = (journal == REJOINING -> REJOINED : journal)
}

/* The replica restarts, and so drops a waiting read. What it has sent stays sent. */
inline lose_journal() {
  journal_lost = true;
  journal = (DECIDED -> LOST : REJOINING);
  stage = IN_FIRST; held = 0; committed = 0; barrier = NONE
}

/* ---- The read. ---- */

inline begin_read() {
  reading = true;
  value = FURTHEST;
  find_last_write();
  newest = value
}

/* Rule Q2. */
inline note_barrier() {
  barrier = (stage == IN_NEXT -> NEXT_EPOCH : committed);
  for (i : 1 .. NEXT_SLOT) {
    if
    :: HAS(held, i) && i > barrier && !PLANTED(only_committed_slots) &&
       (i == barrier + 1 || !PLANTED(barrier_before_gap)) -> barrier = i
    :: else
    fi
  }
  if
  :: PLANTED(read_without_waiting) -> barrier = 0
  :: PLANTED(earlier_epoch_ignored) && barrier == NEXT_EPOCH -> barrier = 0
  :: stage == LEFT && !PLANTED(leaving_ignored) && !PLANTED(read_without_waiting) ->
    barrier = NEXT_EPOCH
  :: else
  fi
}

/* Rule Q4. The faulty replica agrees with any answer. */
#define EQUAL_ANSWERS ((ANSWER(0) == value) + (ANSWER(1) == value) + (ANSWER(2) == value))
inline answer() {
  find_last_write();
  ANSWER(me) = value;
  if
  :: EQUAL_ANSWERS >= (PLANTED(weak_quorum) -> 1 : ENOUGH) ->
    stale_read = value < newest;
    WITNESS(write_in_flight, !DECIDED && value > 0 && value < SLOTS && COMMITTED(value + 1));
    WITNESS(write_by_closing, newest > 0 && commits[newest] == 0);
    WITNESS(write_in_next_epoch, newest == NEXT_SLOT);
    WITNESS(barrier_dropped, DECIDED && 0 < barrier && barrier <= SLOTS && value < barrier);
    WITNESS(rejoined_answers, journal == REJOINED && newest > 0)
  :: else
  fi;
  barrier = NONE
}

/* A replica answers from its barrier or from any later position. */
#define ANSWER_STEP(position) \
  :: barrier <= position && position <= FURTHEST -> value = position; d_step { answer() }

proctype replica(byte me) {
end:
  do
  :: atomic {
      if
      VOTE_STEP(1)
#if SLOTS > 1
      VOTE_STEP(2)
#endif
      VOTE_STEP(NEXT_SLOT)
      :: REMEMBERS && stage == IN_FIRST -> leave()
      :: DECIDED && stage != IN_NEXT -> enter_next_epoch()
      :: !journal_lost -> lose_journal()
      :: d_step {
          reading && barrier == NONE && ANSWER(me) == NONE &&
          (REMEMBERS || PLANTED(forgotten_answers)) -> note_barrier()
        }
      ANSWER_STEP(0)
      ANSWER_STEP(1)
#if SLOTS > 1
      ANSWER_STEP(2)
#endif
      ANSWER_STEP(NEXT_EPOCH)
      ANSWER_STEP(NEXT_SLOT)
#if PLANTED(only_committed_slots)
      :: stage == IN_FIRST && COMMITTED(committed + 1) -> committed++
#endif
      fi;
      d_step { finish_step() }
    }
  od
}

/* The client, and the agreement on the closing. */
proctype others() {
end:
  do
  :: atomic {
      if
      :: d_step { !reading -> begin_read() }
      DECIDE_STEP(0, 1)
      DECIDE_STEP(0, 2)
      DECIDE_STEP(1, 2)
      fi;
      d_step { finish_step() }
    }
  od
}

init {
  byte me;
  atomic {
    for (me : 0 .. CORRECT - 1) {
      REPORT(me) = NONE; ANSWER(me) = NONE; barrier = NONE;
      run replica(me)
    }
    run others()
  }
}
