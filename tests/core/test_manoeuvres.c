/* Impulsive and finite burns. */
#include "orbits.h"

#define LOW_ORBIT "x=7000;vy=6;vz=4.6;mass=500"
/* So far from so light a body that gravity is lost in rounding. */
#define ADRIFT "x=1000;mu=1e-20"

static tb_orbit with_burn(tb_orbit orbit, const tb_manoeuvre *burn)
{
    orbit.manoeuvres = burn;
    orbit.manoeuvre_count = 1;
    return orbit;
}

static tb_orbit adrift(const tb_manoeuvre *burn)
{
    return with_burn((tb_orbit){.body = TB_SMALL_BODY}, burn);
}

PROBLEM_TEST(two_impulses_make_a_hohmann_transfer)
{
    const double low = 7000;
    const double high = 42164;
    const double a = (low + high) / 2;
    const double speed = sqrt(EARTH_MU / low);
    const double coast = acos(-1) * sqrt(a * a * a / EARTH_MU);
    const tb_manoeuvre burns[] = {
        {.time = 100, .delta_v = {speed * (sqrt(high / a) - 1)}, .frame = TB_TNW},
        {.time = 100 + coast,
         .delta_v = {0, sqrt(EARTH_MU / high) * (1 - sqrt(low / a))},
         .frame = TB_RTN},
    };
    tb_orbit orbit = with_burn(equinox_earth(), burns);
    orbit.manoeuvre_count = COUNT(burns);
    tb_problem *problem = orbit_of(text_of("x=7000;vy=%.17g", speed), 0, 1);
    set_times(problem, LIST(coast + 1000, coast + 20000));
    set_outputs(problem, "sqrt(x^2+y^2+z^2)");
    const tb_result *result = solve_orbit(problem, orbit);
    assert_relative(result->points[0].nominal[0], high, 1e-10);
    assert_relative(result->points[1].nominal[0], high, 1e-10);
}

PROBLEM_TEST(a_finite_burn_follows_the_rocket_equation)
{
    const double exhaust = 3;
    const double gain = exhaust * log(1000.0 / 600);
    const tb_manoeuvre burn = {
        .time = 10, .duration = 200, .delta_v = {0, gain}, .delta_mass = -400};
    tb_problem *problem = orbit_of(ADRIFT ";mass=1000", 0, 1);
    set_times(problem, LIST(110, 300));
    const tb_result *result = solve_orbit(problem, adrift(&burn));
    assert_relative(result->points[0].nominal[4], exhaust * log(1000.0 / 800), 1e-11);
    assert_relative(result->points[1].nominal[4], gain, 1e-11);
    /* At 2 kg/s, with 600 kg left, and then a coast. */
    assert_relative(result->points[1].nominal[1], exhaust * 200 - 600 / 2.0 * gain + 90 * gain,
                    1e-11);
}

PROBLEM_TEST(yaw_and_pitch_turn_a_burn)
{
    const tb_manoeuvre burn = {.name = "trim", .time = 1, .delta_v = {2}};
    const double *end =
        solve_orbit(orbit_of(ADRIFT ";trim_yaw=60;trim_pitch=30;trim_scale=2", 2, 1), adrift(&burn))
            ->points->nominal;
    assert_near(end[3], sqrt(3), 1e-14);
    assert_near(end[4], 3, 1e-14);
    assert_near(end[5], 2, 1e-14);
}

PROBLEM_TEST(parameters_may_stand_for_the_components)
{
    const tb_manoeuvre burn = {.time = 1, .delta_v = {2}};
    const tb_problem *problem = orbit_of(ADRIFT ";burn1_dvx=5;burn1_yaw=90", 2, 1);
    assert_near(solve_orbit(problem, adrift(&burn))->points->nominal[4], 5, 1e-14);
    const tb_error error =
        orbit_failure_of(orbit_of(ADRIFT ";burn1_duration=-5", 2, 1), adrift(&burn), TB_INVALID);
    assert_string_equal(error.place, "/parameters/burn1_duration");
}

PROBLEM_TEST(a_late_burn_falls_behind)
{
    for (int finite = 0; finite < 2; finite++) {
        const tb_manoeuvre burn = {.time = 50, .duration = 20 * finite, .delta_v = {0, 2}};
        tb_problem *problem = orbit_of(ADRIFT, 100, 2);
        add_source(problem, "burn1_time", LAW(TB_UNIFORM, -3, 3));
        const tb_point *point = solve_orbit(problem, adrift(&burn))->points;
        assert_relative(point->moments.mean[1], 2 * (50 - 10 * finite), 1e-12);
        assert_relative(point->std[1], 2 * sqrt(3), 1e-12);
    }
}

PROBLEM_TEST(a_burn_at_the_start_is_made)
{
    for (int finite = 0; finite < 2; finite++) {
        const tb_manoeuvre burn = {.duration = 20 * finite, .delta_v = {0, 2}};
        tb_problem *problem = orbit_of(ADRIFT, 100, 2);
        problem->verify.samples = 100;
        set_outputs(problem, "y");
        add_source(problem, "burn1_scale", LAW(TB_NORMAL, 0.01));
        const tb_result *result = solve_orbit(problem, adrift(&burn));
        assert_relative(result->points->nominal[0], 2 * (100 - 10 * finite), 1e-12);
        assert_verified(result);
    }
}

PROBLEM_TEST(going_backward_undoes_a_burn)
{
    for (int finite = 0; finite < 2; finite++) {
        const tb_manoeuvre burn = {.time = 500,
                                   .duration = 100 * finite,
                                   .delta_v = {0.1, 0.2, -0.3},
                                   .delta_mass = 50,
                                   .frame = TB_TNW};
        const tb_orbit orbit = with_burn(equinox_earth(), &burn);
        const tb_problem *forward = orbit_of(LOW_ORBIT, 1000, 1);
        tb_problem *backward = orbit_of("mass=450", 0, 1);
        backward->start = 1000;
        backward->state = solve_orbit(forward, orbit)->points->nominal;
        const double *start = solve_orbit(backward, orbit)->points->nominal;
        for (int i = 0; i < 6; i++) {
            assert_near(start[i], forward->state[i], 1e-7);
        }
    }
}

PROBLEM_TEST(the_map_of_an_impulse_is_true)
{
    const tb_manoeuvre burn = {.time = 900, .delta_v = {0.01, 0.1, 0.02}, .frame = TB_RTN};
    const tb_parameter spreads[] = {{"burn1_scale", 0.03}, {"burn1_yaw", 2},    {"burn1_pitch", 2},
                                    {"burn1_time", 20},    {"burn1_dvx", 1e-3}, {"x", 1}};
    assert_true_map(orbit_of(LOW_ORBIT, 4000, 3), with_burn(equinox_earth(), &burn), spreads,
                    COUNT(spreads));
}

PROBLEM_TEST(the_map_of_a_finite_burn_is_true)
{
    const tb_manoeuvre burn = {
        .time = 900, .duration = 300, .delta_v = {0.1, 0, 0.02}, .delta_mass = 20, .frame = TB_TNW};
    const tb_parameter spreads[] = {{"burn1_scale", 0.03},  {"burn1_yaw", 2},
                                    {"burn1_pitch", 2},     {"burn1_time", 20},
                                    {"burn1_duration", 10}, {"mass", 10}};
    assert_true_map(orbit_of(LOW_ORBIT, 4000, 3), with_burn(equinox_earth(), &burn), spreads,
                    COUNT(spreads));
}

PROBLEM_TEST(a_burn_that_may_not_fire_mixes_two_trajectories)
{
    const double p = 0.9;
    const tb_manoeuvre burn = {.time = 900, .delta_v = {0.01}, .frame = TB_TNW};
    const tb_orbit orbit = with_burn(equinox_earth(), &burn);
    const double *fired = solve_orbit(orbit_of(LOW_ORBIT, 4000, 1), orbit)->points->nominal;
    const double *coasted =
        solve_orbit(orbit_of(LOW_ORBIT, 4000, 1), equinox_earth())->points->nominal;
    tb_problem *problem = orbit_of(LOW_ORBIT ";burn1_scale=0", 4000, 5);
    problem->verify.samples = 1000;
    add_source(problem, "burn1_scale", LAW(TB_BERNOULLI, p));
    const tb_result *result = solve_orbit(problem, orbit);
    for (int i = 0; i < 6; i++) {
        const double gap = fabs(fired[i] - coasted[i]);
        assert_near(result->points->moments.mean[i], p * fired[i] + (1 - p) * coasted[i],
                    1e-7 * gap);
        assert_relative(result->points->std[i], sqrt(p * (1 - p)) * gap, 1e-7);
    }
    assert_verified(result);
}

PROBLEM_TEST(bad_burns_are_refused)
{
    static const struct {
        tb_manoeuvre burn;
        const char *place;
    } cases[] = {
        {{.name = "two words", .time = 1}, "/manoeuvres/0/name"},
        {{.time = 1, .duration = -1}, "/manoeuvres/0/duration"},
        {{.time = 1, .delta_mass = -500}, "/manoeuvres/0/delta_mass"},
        {{.time = 1, .frame = TB_BODY}, "/manoeuvres/0/frame"},
        {{.time = NAN}, "/manoeuvres/0"},
    };
    for (size_t k = 0; k < COUNT(cases); k++) {
        assert_orbit_refused(orbit_of(LOW_ORBIT, 10, 1), with_burn(equinox_earth(), &cases[k].burn),
                             cases[k].place);
    }
}
