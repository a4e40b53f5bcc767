/*
 * A model of one epoch change: the replicas must agree on its result (the closing), and that result
 * must keep every committed batch. docs/model.md explains the abstractions, and check.sh runs the
 * searches.
 *
 * In the identifiers, an attempt is a round of the epoch change, echo and ready are its prepare
 * and commit votes, and a report is an EPOCH-CHANGE message. V is a quorum of those messages, and
 * O is the list of committed slots that follows from V.
 *
 * There are four replicas, of which one is faulty, and a quorum is 3. Only the three correct ones
 * are processes. The faulty one is taken to have signed everything, so two correct signatures make
 * a quorum. Its messages are chosen at the moment when someone receives them.
 *
 * The network is the record of what has been sent. A replica acts on a message at any later time,
 * or never, which covers loss, delay, duplication and reordering.
 *
 *   -DSLOTS=0..2  -DATTEMPTS=1..4   the bounds
 *   -DFAULT=name                    plants one of the faults below
 *   -DGOAL=name                     fails as soon as one of the situations below is reached
 *   -DUNREDUCED                     forgets nothing and keeps replicas in place, for reading trails
 */

#ifndef SLOTS
#define SLOTS 1
#endif
#ifndef ATTEMPTS
#define ATTEMPTS 2
#endif
#if SLOTS > 2 || ATTEMPTS > 4
#error "a value must fit in a byte, and the faulty replica is a candidate at most once"
#endif

#define no_fault              1
#define no_lock_rule          2  /* A proposal may be fresh although a lock was reported. */
#define lowest_lock           3  /* A proposal repeats the lowest lock. */
#define amplified_ready       4  /* f+1 commit votes are a reason to send one, without a lock. */
#define ready_in_old_attempt  5  /* A ROUND-CHANGE does not end voting in the round before. */
#define echo_twice            6
#define slot_not_reported     7  /* EPOCH-CHANGE leaves out the last slot. */
#define vote_after_leaving    8
#define commit_unprepared     9  /* A commit vote does not wait for the prepared certificate. */
#define prepare_twice        10
#ifndef FAULT
#define FAULT no_fault
#endif
#define PLANTED(fault) (FAULT == fault)

#define CORRECT 3
#define ENOUGH  2  /* Correct signatures that make a quorum with the faulty replica's. */
#define NONE    0

/* What O says of a slot. NONE means that the lane ends before it. */
#define BATCH_A    1
#define BATCH_B    2
#define NULL_BATCH 3
#define IS_BATCH(entry) ((entry) == BATCH_A || (entry) == BATCH_B)
#define RIVAL(batch)    (BATCH_A + BATCH_B - (batch))

/*
 * A value is the round that first proposed it, the O that its V gives, and one bit for whatever
 * else tells two Vs apart. It is never NONE.
 */
#define VALUE(first, o, variant) (128 | (first) << 5 | (variant) << 4 | (o))
#define FIRST_ATTEMPT(value)     ((value) >> 5 & 3)
#define ENTRY(o, slot)           ((o) >> 2 * (slot) & 3)

/* A lock names the round of its prepared certificate, and so its value. Higher is later. */
#define UNLOCKED           1
#define LOCK(a)            ((a) + 2)
#define LOCKED_VALUE(lock) certified[(lock) - 2]

/* Promela has no empty arrays. */
#if SLOTS == 0
#define ROOM 1
#else
#define ROOM SLOTS
#endif

/* One row of bytes for each correct replica, so that replicas can be sorted. */
#define WIDTH (5 + 2 * ATTEMPTS + 4 * SLOTS)
byte rows[CORRECT * WIDTH];
#define FIELD(r, offset)           rows[(r) * WIDTH + (offset)]
#define PER_ATTEMPT(r, a, offset)  FIELD(r, 5 + 2 * (a) + (offset))
#define PER_SLOT(r, slot, offset)  FIELD(r, 5 + 2 * ATTEMPTS + 4 * (slot) + (offset))

#define ATTEMPT_OF(r)       FIELD(r, 0)
#define LEFT(r)             FIELD(r, 1)            /* Its EPOCH-CHANGE is out. */
#define LOCK_OF(r)          FIELD(r, 2)
#define CHANGE(a, r)        PER_ATTEMPT(r, a, 0)   /* The lock in its ROUND-CHANGE. */
#define ECHO(a, r)          PER_ATTEMPT(r, a, 1)   /* The value that it voted to prepare. */
#define REPORT(slot, r)     PER_SLOT(r, slot, 0)   /* The batch in its EPOCH-CHANGE. */

/* What only the replica itself reads. */
#define attempt             ATTEMPT_OF(me)
#define my_lock             LOCK_OF(me)
#define sent_ready          FIELD(me, 3)
#define owes_ready          FIELD(me, 4)           /* Only with ready_in_old_attempt. */
#define voted_prepare(slot) PER_SLOT(me, slot, 1)
#define held(slot)          PER_SLOT(me, slot, 2)  /* The batch of its prepared certificate. */
#define voted_commit(slot)  PER_SLOT(me, slot, 3)

/* Messages whose senders do not matter. Votes are those of correct replicas, up to ENOUGH. */
byte prepares[ROOM * 2];
byte commits[ROOM * 2];
byte proposal[ATTEMPTS];   /* A correct proposer's value. */
byte certified[ATTEMPTS];  /* The value that has a prepared certificate. */
byte readies[ATTEMPTS];    /* All are for the certified value. */

#define PREPARES(slot, batch)  prepares[(slot) * 2 + (batch) - 1]
#define COMMITS(slot, batch)   commits[(slot) * 2 + (batch) - 1]
#define PREPARED(slot, batch)  (PREPARES(slot, batch) == ENOUGH)
#define COMMITTED(slot, batch) (COMMITS(slot, batch) == ENOUGH)

byte faulty_turn;  /* The round whose proposer is the faulty replica. */
byte decided;      /* The first value with a quorum of commit votes. */

/* The properties. They are variables so that the verifier names the one that fails. */
bool decisions_differ, committed_batch_lost, conflicting_batch, two_echo_certificates;

/* The situations that must be reachable, each tested just after the step that causes it. */
#define no_goal                1
#define carried_lock           2
#define fresh_later_value      3
#define equivocating_candidate 4
#define equivocating_leader    5
#define hanging_slot_committed 6
#define slot_nulled            7
#define commit_after_decision  8
#ifndef GOAL
#define GOAL no_goal
#endif
bool goal_reached;
#define WITNESS(goal, condition) goal_reached = goal_reached || (GOAL == goal && (condition))

/* Scratch. It is zero between steps, so that it adds no states. */
byte i, s, batch, omitted, best, offered, outcome, value;

inline count(votes) {
  votes = (votes < ENOUGH -> votes + 1 : votes)
}

inline check_properties() {
  for (s : 0 .. SLOTS - 1) {
    batch = ENTRY(decided, s);
    if
    :: IS_BATCH(batch) -> conflicting_batch = !PREPARED(s, batch) || PREPARED(s, RIVAL(batch))
    :: else ->
      committed_batch_lost = decided != NONE && (COMMITTED(s, BATCH_A) || COMMITTED(s, BATCH_B))
    fi;
    assert(!conflicting_batch);
    assert(!committed_batch_lost)
  }
  assert(!two_echo_certificates);
  assert(!decisions_differ);
  assert(!goal_reached)
}

/* ---- Reductions. They merge states that have the same future. ---- */

#define PAST(a, r)         (ATTEMPT_OF(r) > (a))
#define DONE_ECHOING(a, r) (PAST(a, r) || (ECHO(a, r) != NONE && !PLANTED(echo_twice)))
#define ALL(test, a)       (test(a, 0) && test(a, 1) && test(a, 2))

/* Erases the messages that no step can read any more. */
inline forget() {
  for (i : 0 .. ATTEMPTS - 1) {
    for (s : 0 .. CORRECT - 1) {
      if
      :: proposal[i] != NONE || ALL(DONE_ECHOING, i) -> CHANGE(i, s) = NONE
      :: else
      fi;
      if
      :: PAST(i, s) && !PLANTED(ready_in_old_attempt) &&
         (certified[i] != NONE || ALL(DONE_ECHOING, i)) -> ECHO(i, s) = NONE
      :: else
      fi
    }
    if
    :: ALL(PAST, i) -> proposal[i] = NONE; readies[i] = 0
    :: else
    fi
  }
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
      s = FIELD(low, i); FIELD(low, i) = FIELD(high, i); FIELD(high, i) = s
    }
  :: else
  fi;
  i = 0
}

inline finish_step() {
  check_properties();
#ifndef UNREDUCED
  forget();
  order(0, 1); order(1, 2); order(0, 1);
#endif
  i = 0; s = 0; batch = 0; omitted = 0; best = 0; offered = 0; outcome = 0; value = 0
}

/* ---- The lane. Its leader may offer either batch to anyone. ---- */

#define VOTING (!LEFT(me) || PLANTED(vote_after_leaving))

/* In each slot, BATCH_A is the name of the batch that gets the first vote. */
#define MAY_PREPARE(slot, b) \
  (VOTING && held(slot) == NONE && (b == BATCH_A || PREPARES(slot, BATCH_A) > 0) && \
   (voted_prepare(slot) == NONE || (PLANTED(prepare_twice) && voted_prepare(slot) == RIVAL(b))))
inline prepare(slot, b) {
  voted_prepare(slot) = voted_prepare(slot) | b;
  count(PREPARES(slot, b))
}

#define MAY_HOLD(slot, b) (VOTING && held(slot) == NONE && PREPARED(slot, b))
inline hold(slot, b) {
  held(slot) = b;
  voted_prepare(slot) = NONE  /* It is not read again. */
}

#define MAY_COMMIT(slot, b) \
  (VOTING && !voted_commit(slot) && \
   (held(slot) == b || (PLANTED(commit_unprepared) && voted_prepare(slot) == b)))
inline commit(slot, b) {
  voted_commit(slot) = true;
  WITNESS(commit_after_decision, decided != NONE && COMMITS(slot, b) == ENOUGH - 1);
  count(COMMITS(slot, b))
}

#define LANE_STEPS(slot, b) \
  :: d_step { MAY_PREPARE(slot, b) -> prepare(slot, b); finish_step() } \
  :: d_step { MAY_HOLD(slot, b) -> hold(slot, b); finish_step() } \
  :: d_step { MAY_COMMIT(slot, b) -> commit(slot, b); finish_step() }

inline leave() {
  LEFT(me) = true;
  for (s : 0 .. SLOTS - 1) {
    REPORT(s, me) = (PLANTED(slot_not_reported) && s == SLOTS - 1 -> NONE : held(s));
    if
    :: VOTING
    :: else -> voted_prepare(s) = NONE; held(s) = NONE; voted_commit(s) = false
    fi
  }
}

/* ---- Proposals. The same choices serve a correct proposer and the faulty one. ---- */

/* The correct senders in a quorum: all but `omitted`. */
inline choose_senders(sent0, sent1, sent2) {
  if
  :: sent1 && sent2 -> omitted = 0
  :: sent0 && sent2 -> omitted = 1
  :: sent0 && sent1 -> omitted = 2
  :: sent0 && sent1 && sent2 -> omitted = CORRECT
  fi
}

inline consider_lock(lock) {
  if
  :: lock > UNLOCKED && (best == NONE || (PLANTED(lowest_lock) -> lock < best : lock > best)) ->
    best = lock
  :: else
  fi
}

/* Sets `best` to the highest lock in some quorum of ROUND-CHANGE messages. */
inline choose_justification() {
  choose_senders(CHANGE(attempt, 0), CHANGE(attempt, 1), CHANGE(attempt, 2));
  /* The faulty replica reports any earlier prepared certificate, or none. */
  if
  :: offered = UNLOCKED
  :: attempt > 0 && certified[0] != NONE -> offered = LOCK(0)
#if ATTEMPTS > 2
  :: attempt > 1 && certified[1] != NONE -> offered = LOCK(1)
#endif
#if ATTEMPTS > 3
  :: attempt > 2 && certified[2] != NONE -> offered = LOCK(2)
#endif
  fi;
  consider_lock(offered);
  for (i : 0 .. CORRECT - 1) {
    if
    :: i != omitted -> consider_lock(CHANGE(attempt, i))
    :: else
    fi
  }
}

/* Sets `value` from some quorum of EPOCH-CHANGE messages. Slots go from last to first. */
inline choose_fresh_value() {
  choose_senders(LEFT(0), LEFT(1), LEFT(2));
  s = SLOTS;
  do
  :: s > 0 ->
    s--;
    /* The faulty replica reports any prepared certificate, or none. */
    if
    :: batch = NONE
    :: PREPARED(s, BATCH_A) -> batch = BATCH_A
    :: PREPARED(s, BATCH_B) -> batch = BATCH_B
    fi;
    for (i : 0 .. CORRECT - 1) {
      batch = (i != omitted && REPORT(s, i) != NONE -> REPORT(s, i) : batch)
    }
    outcome = outcome << 2 | (batch == NONE && outcome != 0 -> NULL_BATCH : batch)
  :: else -> break
  od;
  /* The bit only tells values of one round apart, so the first to get a vote is variant 0. */
  if
  :: value = VALUE(attempt, outcome, 0)
  :: ECHO(attempt, 0) != NONE || ECHO(attempt, 1) != NONE || ECHO(attempt, 2) != NONE ||
     certified[attempt] != NONE -> value = VALUE(attempt, outcome, 1)
  fi
}

#define QUORUM_OF(a, b, c) (((a) != NONE) + ((b) != NONE) + ((c) != NONE) >= ENOUGH)
#define JUSTIFIABLE \
  (QUORUM_OF(LEFT(0), LEFT(1), LEFT(2)) && \
   (attempt == 0 || QUORUM_OF(CHANGE(attempt, 0), CHANGE(attempt, 1), CHANGE(attempt, 2))))

/* Sets `value` to any that a correct replica would accept in its current round. */
inline choose_justified_value() {
  if
  :: attempt > 0 -> choose_justification()
  :: else
  fi;
  if
  :: best != NONE -> value = LOCKED_VALUE(best)
  :: best == NONE || PLANTED(no_lock_rule) -> choose_fresh_value()
  fi
}

/* ---- Votes on the closing. ---- */

#define MAY_ECHO (LEFT(me) && (ECHO(attempt, me) == NONE || PLANTED(echo_twice)))
#define ECHOED_BY(sender) (ECHO(attempt, sender) == value)
inline echo() {
  ECHO(attempt, me) = value;
  if
  :: ECHOED_BY(0) + ECHOED_BY(1) + ECHOED_BY(2) >= ENOUGH ->
    /* One certificate per round is checked, since `certified` and `readies` rely on it. */
    two_echo_certificates = certified[attempt] != NONE && certified[attempt] != value;
    certified[attempt] = value
  :: else
  fi
}

#define HAS_CERTIFICATE (certified[attempt] != NONE && ECHO(attempt, me) == certified[attempt])
#define DISSENTS(a, sender) (ECHO(a, sender) != NONE && ECHO(a, sender) != certified[a])
#define IN_FIRST_SLOT(b) (ENTRY(decided, 0) == b)

/* A quorum of commit votes is a decision, since any replica may come to see it. */
inline send_ready(a) {
  count(readies[a]);
  if
  :: readies[a] == ENOUGH && decided != NONE -> decisions_differ = certified[a] != decided
  :: readies[a] == ENOUGH && decided == NONE ->
    decided = certified[a];
    WITNESS(carried_lock, FIRST_ATTEMPT(decided) < a);
    WITNESS(fresh_later_value, FIRST_ATTEMPT(decided) > 0 && certified[0] != NONE);
    WITNESS(equivocating_candidate,
            a == ATTEMPTS - 1 && (DISSENTS(a, 0) || DISSENTS(a, 1) || DISSENTS(a, 2)));
    WITNESS(equivocating_leader, IN_FIRST_SLOT(BATCH_A) && PREPARES(0, BATCH_B) > 0);
    WITNESS(hanging_slot_committed,
            IN_FIRST_SLOT(BATCH_A) && !COMMITTED(0, BATCH_A) && LEFT(0) && LEFT(1) && LEFT(2));
    WITNESS(slot_nulled, IN_FIRST_SLOT(NULL_BATCH))
  :: else
  fi
}

/* At any time, which covers timeouts, joining f+1 others and a proposal from a later round. */
inline change_attempt(next) {
  owes_ready = PLANTED(ready_in_old_attempt) && !sent_ready && next == attempt + 1;
  attempt = next;
  sent_ready = false;
  CHANGE(next, me) = my_lock
}

proctype replica(byte me) {
end:
  do
#if SLOTS > 0
  LANE_STEPS(0, BATCH_A)
  LANE_STEPS(0, BATCH_B)
#endif
#if SLOTS > 1
  LANE_STEPS(1, BATCH_A)
  LANE_STEPS(1, BATCH_B)
#endif
  :: d_step { !LEFT(me) -> leave(); finish_step() }

  /* Any correct replica may be the proposer of a correct round, and there is one proposal. */
  :: atomic {
      LEFT(me) && attempt != faulty_turn && proposal[attempt] == NONE && JUSTIFIABLE ->
      choose_justified_value();
      d_step { proposal[attempt] = value; finish_step() }
    }
  :: d_step {
      MAY_ECHO && proposal[attempt] != NONE ->
      value = proposal[attempt]; echo(); finish_step()
    }
  /* The faulty proposer makes each replica a proposal of its own. */
  :: atomic {
      MAY_ECHO && attempt == faulty_turn && JUSTIFIABLE ->
      choose_justified_value();
      d_step { echo(); finish_step() }
    }
  :: d_step {
      !sent_ready && HAS_CERTIFICATE ->
      my_lock = LOCK(attempt); sent_ready = true; send_ready(attempt); finish_step()
    }

#if ATTEMPTS > 1
  :: d_step { attempt < 1 -> change_attempt(1); finish_step() }
#endif
#if ATTEMPTS > 2
  :: d_step { attempt < 2 -> change_attempt(2); finish_step() }
#endif
#if ATTEMPTS > 3
  :: d_step { attempt < 3 -> change_attempt(3); finish_step() }
#endif

#if PLANTED(amplified_ready)
  :: d_step {
      !sent_ready && readies[attempt] > 0 ->
      sent_ready = true; send_ready(attempt); finish_step()
    }
#endif
#if PLANTED(ready_in_old_attempt)
  :: d_step {
      owes_ready && certified[attempt - 1] != NONE &&
      ECHO(attempt - 1, me) == certified[attempt - 1] ->
      owes_ready = false; send_ready(attempt - 1); finish_step()
    }
#endif
  od
}

init {
  atomic {
    /* Every place after the last round is the same: no proposer is faulty. */
    select (faulty_turn : 0 .. (ATTEMPTS < 4 -> ATTEMPTS : 3));
    for (i : 0 .. CORRECT - 1) {
      LOCK_OF(i) = UNLOCKED
    }
    i = 0;
    run replica(0);
    run replica(1);
    run replica(2)
  }
}
