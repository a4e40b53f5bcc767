/*
 * A model of rule T2. In total order a batch of the primary carries a cut, which names slots of
 * another lane that execute first. Any O that has the cut must have every slot under it, although
 * those slots may have no commit certificate. docs/model.md explains the abstractions, and check.sh
 * runs the searches.
 *
 * As in closing.pml, only the three correct replicas are processes, and two correct signatures make
 * a quorum. A report is an EPOCH-CHANGE message, V is a quorum of those, and O follows from V.
 *
 * There is one batch of the primary, and one other lane. Each slot of that lane has a prepared
 * certificate, which a replica may receive at any time or never.
 *
 *   -DSLOTS=1..2    the length of the other lane
 *   -DFAULT=name    plants one of the faults below
 *   -DGOAL=name     fails as soon as one of the situations below is reached
 */

#ifndef SLOTS
#define SLOTS 2
#endif
#if SLOTS < 1 || SLOTS > 2
#error "the steps are written out for up to two slots"
#endif

#define no_fault           1
#define cut_prepared_early 2  /* A vote for a cut does not wait for the slots' certificates. */
#define primary_exempt     3  /* Only the primary's vote does not wait for them. */
#define only_last_slot     4  /* The vote waits only for the last slot under the cut. */
#define slot_not_reported  5  /* EPOCH-CHANGE leaves out the slots that have no commit vote yet. */
#define cut_after_leaving  6  /* A replica that has left still takes certificates and a cut. */
#ifndef FAULT
#define FAULT no_fault
#endif
#define PLANTED(fault) (FAULT == fault)

#define no_goal               1
#define cut_over_uncommitted  2
#define cut_over_committed    3
#define closing_completes_cut 4
#ifndef GOAL
#define GOAL no_goal
#endif
bool goal_reached;
#define WITNESS(goal, condition) goal_reached = goal_reached || (GOAL == goal && (condition))

#define CORRECT 3
#define ENOUGH  2  /* Correct signatures that make a quorum with the faulty replica's. */
#define PRIMARY 0  /* Only primary_exempt treats it differently. */

/* Slots count from 1, a cut is the last slot under it, and a set of slots has a bit for each. */
#define BIT(slot)      (1 << ((slot) - 1))
#define UP_TO(slot)    ((1 << (slot)) - 1)
#define HAS(set, some) (((set) & (some)) == (some))

byte held[CORRECT];          /* The slots whose batch and prepared certificate it holds. */
byte voted_commit[CORRECT];
byte committed[CORRECT];     /* The last slot that it has committed. */
bool voted_cut[CORRECT];
bool left[CORRECT];
byte report[CORRECT];        /* The slots in its EPOCH-CHANGE. */

/* The votes of correct replicas, up to ENOUGH. */
byte commits[SLOTS + 1];
byte cut_prepares[SLOTS + 1];
#define COMMITTED(slot)   (commits[slot] == ENOUGH)
#define CUT_PREPARED(cut) (cut_prepares[cut] == ENOUGH)

/* The property. It is a variable so that the verifier names it. */
bool cut_without_slot;

inline count(votes) {
  votes = (votes < ENOUGH -> votes + 1 : votes)
}

#define VOTING (!left[me] || PLANTED(cut_after_leaving))

/* Rule T2. */
#define COVERABLE (UP_TO(committed[me]) | held[me])
#define MAY_COVER(cut) \
  (HAS(COVERABLE, (PLANTED(only_last_slot) -> BIT(cut) : UP_TO(cut))) || \
   PLANTED(cut_prepared_early) || (PLANTED(primary_exempt) && me == PRIMARY))

/* The primary may offer any cut to anyone, and a replica votes for one. */
inline prepare_cut(cut) {
  voted_cut[me] = true;
  count(cut_prepares[cut]);
  WITNESS(cut_over_uncommitted, CUT_PREPARED(cut) && cut == SLOTS && commits[cut] == 0);
  WITNESS(cut_over_committed, CUT_PREPARED(cut) && !HAS(held[me], UP_TO(cut)));
  assert(!goal_reached)
}

/*
 * Committing a slot adds nothing to `held`. Nothing waits for a commit certificate to be durable,
 * so the rule must not depend on its being reported.
 */
#define STEPS(slot) \
  :: d_step { VOTING && !HAS(held[me], BIT(slot)) -> held[me] = held[me] | BIT(slot) } \
  :: d_step { \
      !left[me] && HAS(held[me] & ~voted_commit[me], BIT(slot)) -> \
      voted_commit[me] = voted_commit[me] | BIT(slot); count(commits[slot]) \
    } \
  :: d_step { !left[me] && committed[me] == slot - 1 && COMMITTED(slot) -> committed[me] = slot } \
  :: d_step { VOTING && !voted_cut[me] && MAY_COVER(slot) -> prepare_cut(slot) }

inline leave() {
  left[me] = true;
  report[me] = (PLANTED(slot_not_reported) -> voted_commit[me] : held[me]);
  if
  :: VOTING
  :: else -> held[me] = 0; voted_commit[me] = 0; committed[me] = 0; voted_cut[me] = false
  fi
}

proctype replica(byte me) {
end:
  do
  STEPS(1)
#if SLOTS > 1
  STEPS(2)
#endif
  :: d_step { !left[me] -> leave() }
  od
}

/*
 * Tests the worst V that has the reports of replicas a and b. Its third report is the faulty
 * replica's, which has the cut's prepared certificate and none of the slots. More reports only add
 * slots. A slot that no report has is dropped, or becomes a null slot.
 */
#define TEST_V(a, b) \
  :: d_step { \
      left[a] && left[b] -> \
      for (cut : 1 .. SLOTS) { \
        cut_without_slot = CUT_PREPARED(cut) && !HAS(report[a] | report[b], UP_TO(cut)); \
        assert(!cut_without_slot); \
        WITNESS(closing_completes_cut, CUT_PREPARED(cut) && commits[cut] == 0); \
        assert(!goal_reached) \
      } \
      cut = 0 \
    }

/* It decides nothing, so every V is tested in every state, also against later votes. */
proctype closings() {
  byte cut;
end:
  do
  TEST_V(0, 1)
  TEST_V(0, 2)
  TEST_V(1, 2)
  od
}

init {
  atomic {
    run replica(0);
    run replica(1);
    run replica(2);
    run closings()
  }
}
