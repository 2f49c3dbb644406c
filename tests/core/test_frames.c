/* Frames for states, sources and outputs. The published states are those of Vallado, Seago and
 * Seidelmann (AAS 06-134) and of Vallado's TEME example, as Orekit's tests quote them. */
#include "orbits.h"

#include <stdio.h>
#include <string.h>

typedef struct {
    const char *utc;
    double day, ut1, x, y;        /* MJD, s, arcseconds */
    double states[TB_MOD + 1][6]; /* km, km/s; zero where none is published */
} published;

static const published low = {
    "2004-04-06T07:51:28.386009",
    53101,
    -0.4399619,
    -0.140682,
    0.333309,
    {[TB_ITRF] = {-1033.479383, 7901.2952754, 6380.3565958, -3.22563652, -2.87245145, 5.531924446},
     [TB_GCRF] = {5102.5089579, 6123.0114038, 6378.1369252, -4.743220156, 0.790536497, 5.533755728},
     [TB_EME2000] = {5102.5090383, 6123.0119758, 6378.1363118, -4.743219766, 0.790536344,
                     5.533756084},
     [TB_TOD] = {5094.5147804, 6127.3664612, 6380.3445328, -4.746088567, 0.786077222, 5.531931288},
     [TB_MOD] = {5094.0283745, 6127.8708164, 6380.2485164, -4.746263052, 0.786014045,
                 5.531790562}}};

static const published high = {"2004-06-01T00:00:00",
                               53157,
                               -0.470905,
                               -0.083853,
                               0.467217,
                               {[TB_ITRF] = {24796.9192915, -34115.8709234, 10.2260621,
                                             -0.000979178, -0.001476538, -0.000928776},
                                [TB_GCRF] = {-40588.1503617, -11462.1670397, 27.1431974,
                                             0.834787458, -2.958305691, -0.001172993},
                                [TB_EME2000] = {-40588.1495482, -11462.1699118, 27.1468462,
                                                0.834787667, -2.958305632, -0.001172963}}};

/* Three like days of finals2000A around the case. */
static tb_orientation *orientation_of(const published *known)
{
    const char *text = "";
    for (int day = -1; day <= 1; day++) {
        text = text_of("%s04 1 1 %8.2f I %9.6f%9s %9.6f%9s  I%10.7f%29s%9.3f%10s%9.3f\n", text,
                       known->day + day, known->x, "", known->y, "", known->ut1, "", -0.199, "",
                       -0.252);
    }
    tb_orientation *table = NULL;
    tb_error error;
    assert_ok(tb_orientation_parse(&table, text, strlen(text), &error), error);
    return table;
}

static void assert_state(const double *got, const double *want, double km, double km_per_s)
{
    assert_near(hypot(hypot(got[0] - want[0], got[1] - want[1]), got[2] - want[2]), 0, km);
    assert_near(hypot(hypot(got[3] - want[3], got[4] - want[4]), got[5] - want[5]), 0, km_per_s);
}

static const double *converted(tb_orbit orbit, const double *state, tb_frame from, tb_frame to)
{
    orbit.frame = from;
    orbit.output_frame = to;
    return solve_orbit(earth_problem(state, 0, 1), orbit)->points[0].nominal;
}

PROBLEM_TEST(published_states_match_to_a_decimetre)
{
    for (int k = 0; k < 2; k++) {
        const published *known = k ? &high : &low;
        tb_orientation *table = orientation_of(known);
        tb_orbit orbit = earth_at(known->utc);
        orbit.orientation = table;
        for (tb_frame from = TB_GCRF; from <= TB_MOD; from++) {
            for (tb_frame to = TB_GCRF; to <= TB_MOD; to++) {
                if (known->states[from][0] != 0 && known->states[to][0] != 0) {
                    assert_state(converted(orbit, known->states[from], from, to), known->states[to],
                                 1e-4, 1e-7);
                }
            }
        }
        tb_orientation_free(table);
    }
}

PROBLEM_TEST(teme_needs_no_measurements)
{
    const double teme[] = {-9060.47373569, 4658.70952502, 813.68673153,
                           -2.232832783,   -4.11045349,   -3.157345433};
    const double eme2000[] = {-9059.9415225, 4659.6971226, 813.9577295,
                              -2.233347694,  -4.110136285, -3.157394196};
    assert_state(converted(earth_at("2000-06-30T18:50:19.733568"), teme, TB_TEME, TB_EME2000),
                 eme2000, 1e-4, 1e-7);
}

/* The outputs use fitted axes, and the state exact ones. */
PROBLEM_TEST(frames_of_date_turn_with_time)
{
    tb_orientation *table = orientation_of(&low);
    tb_orbit orbit = earth_at(low.utc);
    orbit.orientation = table;
    tb_orbit later = orbit;
    later.epoch = tb_epoch_after(orbit.epoch, 40000);
    const tb_problem *problem = earth_problem(low.states[TB_GCRF], 40000, 1);
    const double *inertial = solve_orbit(problem, orbit)->points[0].nominal;
    for (orbit.output_frame = TB_ITRF; orbit.output_frame <= TB_MOD; orbit.output_frame++) {
        const double *of_date = solve_orbit(problem, orbit)->points[0].nominal;
        assert_state(converted(later, of_date, orbit.output_frame, TB_GCRF), inertial, 1e-6, 1e-9);
    }
    tb_orientation_free(table);
}

/* The spread of each output from a unit spread on one axis of the source's frame. */
static const double *spread(const char *axis, tb_frame source, tb_frame output)
{
    /* R is y, T is z and N is x; the velocity is along (0, 3, 4). */
    static const double climbing[] = {0, 8000, 0, 0, 4.5, 6};
    tb_problem *problem = earth_problem(climbing, 0, 1);
    add_source(problem, axis, LAW(TB_NORMAL, 1));
    const tb_source_setting setting = {.frame = source};
    tb_orbit orbit = earth_at(low.utc);
    orbit.source_settings = &setting;
    orbit.output_frame = output;
    return solve_orbit(problem, orbit)->points[0].std;
}

PROBLEM_TEST(local_frames_have_their_axes)
{
    const double rate = 6.0 / 8000;
    const struct {
        const char *axis;
        tb_frame source, output;
        double want[6];
    } cases[] = {
        {"x", TB_RTN, TB_GCRF, {0, 1, 0, 0, 0, 0}},
        {"vy", TB_RTN, TB_GCRF, {0, 0, 0, 0, 0, 1}},
        {"z", TB_RTN, TB_GCRF, {1, 0, 0, 0, 0, 0}},
        {"x", TB_TNW, TB_GCRF, {0, 0.6, 0.8, 0, 0, 0}},
        {"y", TB_TNW, TB_RTN, {0.8, 0.6, 0, 0, 0, 0}},
        {"x", TB_RTN_ROTATING, TB_GCRF, {0, 1, 0, 0, 0, rate}},
        {"z", TB_GCRF, TB_RTN_ROTATING, {0, 1, 0, rate, 0, 0}},
        {"x", TB_RTN_ROTATING, TB_RTN_ROTATING, {1, 0, 0, 0, 0, 0}},
        {"vz", TB_GCRF, TB_TNW, {0, 0, 0, 0.8, 0.6, 0}},
        {"x", TB_ITRF, TB_ITRF, {1, 0, 0, 0, 0, 0}},
        {"y", TB_TEME, TB_TEME, {0, 1, 0, 0, 0, 0}},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        assert_state(spread(cases[i].axis, cases[i].source, cases[i].output), cases[i].want, 1e-9,
                     1e-9);
    }
}

/* Clohessy and Wiltshire: a radial offset drifts back by 12 pi times itself each revolution. */
PROBLEM_TEST(rotating_axes_follow_hills_equations)
{
    const double speed = sqrt(EARTH_MU / 7000);
    const double circle[] = {7000, 0, 0, 0, 0.6 * speed, 0.8 * speed};
    tb_problem *problem = earth_problem(circle, 2 * M_PI * 7000 / speed, 1);
    add_source(problem, "x", LAW(TB_NORMAL, 1e-3));
    tb_orbit orbit = earth_at(low.utc);
    const tb_source_setting setting = {.frame = TB_RTN_ROTATING};
    orbit.source_settings = &setting;
    orbit.output_frame = TB_RTN_ROTATING;
    const tb_point *point = solve_orbit(problem, orbit)->points;
    assert_state(point->std, (double[]){1e-3, 12e-3 * M_PI, 0, 0, 0, 0}, 1e-9, 1e-9);
    assert_near(point->moments.central[2][1], -12e-6 * M_PI, 1e-12);
}

PROBLEM_TEST(missing_data_is_told)
{
    const tb_problem *brief = earth_problem(low.states[TB_GCRF], 60, 1);
    const tb_problem *days = earth_problem(low.states[TB_GCRF], 86400, 1);
    tb_orientation *table = orientation_of(&low);
    tb_orbit orbit = earth_at(low.utc);
    assert_false(has_warning(solve_orbit(brief, orbit), "default_data"));
    orbit.output_frame = TB_ITRF;
    assert_true(has_warning(solve_orbit(brief, orbit), "default_data"));
    orbit.orientation = table;
    assert_false(has_warning(solve_orbit(brief, orbit), "default_data"));
    assert_true(has_warning(solve_orbit(days, orbit), "default_data"));
    orbit.degree = 2;
    assert_true(has_warning(solve_orbit(brief, orbit), "default_data"));
    tb_orientation_free(table);
}

PROBLEM_TEST(unsuitable_frames_are_refused)
{
    tb_problem *problem = earth_problem(low.states[TB_GCRF], 60, 1);
    assert_orbit_refused(problem, (tb_orbit){.frame = TB_RTN}, "/frame");
    assert_orbit_refused(problem, (tb_orbit){.output_frame = TB_BODY}, "/output_frame");
    add_source(problem, "mu", LAW(TB_NORMAL, 1));
    const tb_source_setting setting = {.frame = TB_RTN};
    assert_orbit_refused(problem, (tb_orbit){.source_settings = &setting}, "/uncertainty/0/frame");
}
