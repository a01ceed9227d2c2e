"""The tuning constants of the response method, each with its reason.

They trade time against error, and none decides what is allowed or what is reported. Work is counted
in `newton.Effort`, where 1 is about a microsecond. A score is about twice the logarithm of the
error, so 0.02 is one hundredth of the error. benchmarks/accuracy.py and speed.py judge a change.
"""

# Blocks: rooms merged beforehand, until dense algebra on them is cheap.
BLOCKS = 150
BLOCKS_IF_LARGE = 100  # a large building has spent its time on sparse algebra
# The share of the blocks that one round of merging takes. Slower starts end no better.
ROOM_PACE = 0.35
BLOCK_PACE = 0.25

# Budgets, for each of the two searches.
SEARCH = 1.8e5
LAST_FIT = 2.4e4
GIVEN_FIT = 3e6  # for clusters that are given, or too many to search: the fit is all there is
SHARED_SENSORS_FIT = 0.2  # of that, where sensors share clusters and a fit soon gains no more
USUAL_ROOMS = 100  # beyond them a search grows with the root of the rooms, as its choices do
MAX_GROWTH = 1.6
# More clusters make each step dearer. Fewer, or few rooms, make each move larger and its forecast
# worse. Either way it takes more work to end as near the best.
USUAL_SIZE, MAX_FOR_FEW = 20, 1.4
SMALL, SHARE_IF_SMALL = 40, 2.2
SHARE_IF_LARGE = 0.24  # its blocks are small, so forecasts are good and few moves fail
EXACT_START = 2e4  # the work of merging by the exact error, which one search does first
ALL_VALUES_FIT = 10.0  # times LAST_FIT: such fits gain much more, but slowly
ALL_VALUES_SHARE = 3.0  # the second search of fit="all", whose fits have twice the values
PLAIN_SHARE = 2.0  # without forecasts a move costs more
PATIENCE = 0.7  # a search that has gained nothing for this share of its budget stops
EXACT = 1e-6  # an error that needs no improving
MEASURING_MARGIN = 0.98  # of a tolerance: the measured peak may lie between the fit's frequencies
LARGEST_SEARCH = 50  # clusters; a step of a fit costs their number cubed
MAX_NEWTON_VALUES = 400  # beyond them, L-BFGS is quicker
GUIDED_UP_TO = 400  # sensors times inputs; beyond them, products of the mismatch are cheaper
# Which of the fit's frequencies (five a decade, from a sixth of the slowest rate) a guided search
# sees. Lumping errs most near the slow modes. Wider gaps there let a fit hide its error in them.
SEARCH_FREQUENCIES = (0, 3, 6, 9, 12, 16, 21, 26)
# With more sensors than clusters can serve, a fit gains too little to hide any.
MANY_SENSORS, FEWER_FREQUENCIES = 50, (0, 5, 8, 12, 18)

# The search for a tolerance: the shares of one search that a look at a size gets.
QUICK_LOOK, LOOK = 0.12, 0.3
DESCENT = 2e5  # the most work for merging down, which only has to come near
FIRST_PROBE = 7  # rooms above the fewest: smaller sizes are reached by merging down
USUAL_GAIN = 0.9  # the share of a quick estimate that a search and its fit leave at most
SIZE_RESOLUTION = 0.04  # among sizes too large to search, of the size or of the tolerance
WARM_MERGES = 6  # a look sets out from the clusters of a size at most this much larger

# Fits.
LEADERS, FINALISTS = 12, 3  # the score only stands in for the peak, so runners-up get a say
REGULARIZATION = 2e-4  # holds values that hardly matter where lumping put them
SHARPENING = (2, 8, 32, 128)  # exponents of ever closer stand-ins for the peak
BASE_WEIGHT = 0.07  # of frequencies and directions where the error is small now
FIRST_DAMPING = 1.5e-3
MIN_IMPROVEMENT = 5e-3  # of the score; less ends a short fit
FIRST_STEPS, JUMP_STEPS, MOVE_STEPS = 10, 6, 4  # of a short fit; nearer starts need fewer
LOOK_AHEAD = 3  # give up on a rival that this many more steps like the last would not reach

# Moves of blocks between clusters.
BLOCK_ORDERS = 4  # by distance, each blurred anew, so that chunks vary in shape
MOVES_AT_ONCE = 4  # forecasts of more add up too badly
MAX_SCREENED = 200  # moves that a round without forecasts solves, or fewer among many clusters
MOVE_TRIALS = 4  # failures before a new forecast
LONG_SHOT = 0.1  # a forecast loss that is still tried: a new wall gives freedom that it misses
NEW_WALL = -0.7  # the log factor at which a new wall starts; fits mostly weaken walls
UNABSORBED = 1e-3  # the share of a change that no refit is expected to take up
STALL = 0.03  # a round that gains less ends the moves

# Leaving a local optimum.
GUIDED_SHARE = 0.6  # of regroupings; the rest are jumps, which stray further
MAX_SPLITS = 4  # in one regrouping
SPLITS_COMPARED, MERGES_COMPARED, JUMPS_COMPARED = 2, 3, 3
MERGE_SPREAD, SPLIT_SPREAD = 3, 10  # how far down the forecast's order a draw typically goes
SPLIT_SCALES = (0.15, 3)  # of a split's effect, as the refit may scale its wall
RUT = 4e4  # work without a gain, after which the search jumps at random and sets out again
KICKS = 2  # such jumps in a row
REFIT_SHARE = 0.3  # of those kicks, which start the fit anew from random factors instead
DEAD_ENDS = 4  # in a row, after which a small building counts as searched through
ROUNDS = {"none": 0, "walls": 1, "all": 3}  # times it is gone through again, for the fits' sake
BOLDNESS_IF_SMALL = 2  # among few rooms, good clusterings lie far apart with poor ones between
HOPELESS = 0.7  # a loss that moves seldom win back
ANNEALING_SCALE = 0.1  # the typical loss that is accepted
