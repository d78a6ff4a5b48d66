/* Linear boundary-value problems, in which each design has a mesh of its own. */

/* For each of `count` elements, the series of all states. It has none if there is no solution. */
typedef struct {
    Count count;
    double *edges, *series;
} Course;

/* A solved problem. Each element has `kept` series: the `size` states of each of its `modes`, and
 * any constants. The first coefficient is the value at the element's start, and the others are
 * those of the gain from there, over the distance. So a state that is 0 there can be divided by
 * that. */
typedef struct {
    Course courses[LANES];
    Real lower, upper;
    Mask failed;
    Count size, modes, kept;
} Between;

/* The `slopes` of the design in one `lane`, and what is sought. For modes: the state whose greatest
 * magnitude is +1, the power of the values that multiplies B, and whether a negative one is a
 * fault. */
typedef struct {
    Function slopes;
    int lane;
    Count modes, lead;
    double power;
    int swings;
} Member;

typedef Course Method(Run *run, const Member *member, Mesh m);

/* Set the rows of a mesh. Gives whether they are numbers. */
PART int sample_rows(Run *run, const Member *member, Mesh *m) {
    const double *nodes = collocation_rule(run)->nodes;
    const int lane = member->slopes.differs ? member->lane : 0, entries = member->slopes.count;
    m->rows = doubles(run, m->count * STATIONS * entries);
    for (Count e = 0; e < m->count; e++) {
        const Mark before = mark(run);
        const double width = width_of(m, e), inset = fmin(nearness(m), width * nodes[0] / 2);
        Samples samples = new_samples(
            run, member->slopes, member->slopes.differs ? LANES : 1, STATIONS, all(NO_NUMBER)
        );
        for (int p = 0; p < STATIONS; p++)
            SAMPLED(&samples, points, 0, p, lane) = m->edges[e]
                + (!p ? inset
                       : p > GAUSS ? width - inset
                                   : width * nodes[p - 1]);
        sample(run, member->slopes, &samples);
        for (int p = 0; p < STATIONS; p++)
            for (int k = 0; k < entries; k++)
                rows_in(m, e, p)[k] = SAMPLED(&samples, values, k, p, lane);
        release(run, before);
        if (!(greatest_of(GAUSS * entries, rows_in(m, e, 1), 1) < INFINITE)) return 0;
    }
    return measure_rows(run, m);
}

/* Halve elements until the equations hold. */
KERNEL Course under_load(Run *run, const Member *member, Mesh m) {
    if (!sample_rows(run, member, &m)) return (Course){0};
    const Count coarse = m.count;
    grade_mesh(run, &m);
    for (const Count most = 2 * m.count + 302; m.count < most && (m.count + 1) * m.size <= 4000;) {
        char *rough = memset(scratch(run, m.count, 1), 0, (size_t)m.count);
        const Mark before = mark(run);
        Collocated found;
        if ((m.count > coarse && !sample_rows(run, member, &m)) || !collocate(run, &m, &found))
            break;
        mark_unresolved(run, &m, found, rough);
        if (!memchr(rough, 1, (size_t)m.count)) return (Course){m.count, m.edges, found.series};
        release(run, before);
        if (!halve_mesh(run, &m, rough)) break;
    }
    return (Course){0};
}

/* The design in one lane, between `edges` that include the places of its conditions. */
KERNEL Course course_of(
    Run *run, Method *method, const Member *member, List edges, Mesh m, const Real *conditions
) {
    const Count entries = m.terms * (2 + m.columns);
    const double lower = edges.at[0][member->lane], upper = edges.at[edges.count - 1][member->lane];
    const double close = 1e-12 * (fabs(lower) + fabs(upper));
    m.edges = doubles(run, edges.count), m.conditions = doubles(run, entries), m.edges[0] = lower;
    for (Count k = 1; k < edges.count; k++)
        if (edges.at[k][member->lane] - edges.at[k - 1][member->lane] > close / 4)
            m.edges[++m.count] = edges.at[k][member->lane];
    int valid = upper - lower > close && m.count;
    for (Count k = 0; k < entries; k++) {
        const double entry = m.conditions[k] = conditions[k][member->lane];
        valid &= k % (2 + m.columns) == 1 ? entry >= lower - close && entry <= upper + close
                                          : isfinite(entry) != 0;
    }
    return valid ? method(run, member, m) : (Course){0};
}

/* Keep a course, with its series anchored at the start of each element. */
KERNEL void keep_course(Run *run, Course *own, Course found, Count kept) {
    if (!(own->count = found.count)) return;
    memcpy(
        ROOM(run, own->edges, found.count + 1), found.edges,
        (size_t)(found.count + 1) * sizeof(double)
    );
    ROOM(run, own->series, found.count * kept * COEFFICIENTS);
    for (Count r = 0; r < found.count * kept; r++) {
        const double *from = found.series + r / kept * COEFFICIENTS * kept + r % kept;
        double *to = own->series + r * COEFFICIENTS, start = from[0], size = fabs(start), gain = 0,
               later = 0;
        for (int t = GAUSS; t > 0; t--) {
            to[t] = (t > 1 ? 2 : 1) * (from[t * kept] - gain - later / 2), later = gain,
            gain = to[t];
            start += t % 2 ? -from[t * kept] : from[t * kept], size += fabs(from[t * kept]);
        }
        to[0] = start * (fabs(start) > 1e-14 * size);
    }
}

/* The states that have these slopes, and for which the `terms` of each condition add to 0. */
PART void solve_between(
    Run *run, Between *b, Method *method, Member member, Count size, Real lower, Real upper,
    List breaks, Count terms, const Real *conditions
) {
    const Mesh empty = {.size = size, .columns = member.slopes.count / size, .terms = terms};
    for (Count k = 0; k < terms; k++) append(run, &breaks, conditions[k * (2 + empty.columns) + 1]);
    const List edges = edges_of(run, lower, upper, breaks);
    const int alike = lanes_for(member.slopes, edges.at, edges.count) == 1
        && lanes_for(member.slopes, conditions, terms * (2 + empty.columns)) == 1;
    const Mark before = mark(run);
    Course found = {0};
    b->lower = lower, b->upper = upper, b->size = size, b->modes = member.modes;
    b->kept = member.power ? member.modes * (size + 1) + 1 : size;
    for (int lane = 0; lane < LANES; lane++) {
        if (!lane || (!alike && lane < run->designs)) {
            release(run, before), member.lane = lane;
            found = course_of(run, method, &member, edges, empty, conditions);
        }
        keep_course(run, &b->courses[lane], found, b->kept);
        b->failed[lane] = -!found.count;
    }
    release(run, breaks.from);
}

/* The series with this number, which is a constant. */
PART Real ConstantOf(const Between *b, Real number) {
    Real value = all(NO_NUMBER);
    for (int lane = 0; lane < LANES; lane++)
        if (b->courses[lane].count && number[lane] >= 0 && number[lane] < (double)b->kept)
            value[lane] = b->courses[lane].series[(Count)number[lane] * COEFFICIENTS];
    return value;
}

/* A state in a mode, both counted from 0. NaN beyond the ends, or if there is no such mode. */
PART Real StateAt(const Between *b, Count state, Real mode, Real x) {
    static const double nothing[COEFFICIENTS] = {0};
    const Real close = 1e-12 * (Abs(b->lower) + Abs(b->upper));
    const Mask exists = ~b->failed & (x >= b->lower - close) & (x <= b->upper + close)
        & (mode >= 0) & (mode < (double)b->modes) & (mode == Rint(mode));
    const double *series[LANES];
    Real u = all(NO_NUMBER), sum = all(0), later = sum, own = sum;
    for (int lane = 0; lane < LANES; lane++) {
        const Course *course = &b->courses[lane];
        Count e = 0;
        series[lane] = nothing;
        if (!exists[lane]) continue;
        for (Count last = course->count - 1; e < last;)
            if (x[lane] > course->edges[(e + last) / 2 + 1]) e = (e + last) / 2 + 1;
            else last = (e + last) / 2;
        u[lane] = 2 * (x[lane] - course->edges[e]) / (course->edges[e + 1] - course->edges[e]);
        series[lane] =
            course->series + (e * b->kept + (Count)mode[lane] * b->size + state) * COEFFICIENTS;
    }
    u = Min(Max(u, all(0)), all(2));
    for (int t = GAUSS; t >= 0; t--) { /* Clenshaw's rule */
        for (int lane = 0; lane < LANES; lane++) own[lane] = series[lane][t];
        if (t) own += (t > 1 ? 2.0 : 1.0) * (u - 1) * sum - later, later = sum, sum = own;
    }
    return own + u * sum;
}

/* A function whose `row`, of the place and any eigenvalue, has a factor for each state and a
 * constant. */
PART Real RowAt(Run *run, const Between *b, Function row, Real mode, Real x) {
    const Mark before = mark(run);
    const Real points[] = {x, ConstantOf(b, (double)(b->modes * b->size) + mode)},
               first = StateAt(b, 0, mode, x);
    Real *factors = reals(run, row.count);
    row.formulas(run->steps, row.captured, points, factors);
    Real sum = UnlessNaN(factors[row.count - 1], first);
    for (int k = 0; k < row.count - 1; k++)
        if (any(factors[k] != 0))
            sum +=
                Where(factors[k] != 0, factors[k] * (k ? StateAt(b, k, mode, x) : first), all(0));
    release(run, before);
    return sum;
}
