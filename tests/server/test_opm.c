#include "check.h"

#include "ccsds/opm.h"

#include <string.h>

#define METADATA                                                                                   \
    "CCSDS_OPM_VERS = 2.0\nOBJECT_NAME = A & B\nCENTER_NAME = EARTH\nREF_FRAME = TOD\n"            \
    "TIME_SYSTEM = GPS\n"
/* Lines 1 to 12. */
#define STATE                                                                                      \
    METADATA "EPOCH = 2026-060T12:00:00Z\nX = 7000 [km]\nY = 1\nZ = 2\nX_DOT = 3\nY_DOT = 4\n"     \
             "Z_DOT = 5\n"
#define BURN                                                                                       \
    "MAN_EPOCH_IGNITION = 2026-03-02T00:00:00\nMAN_DURATION = 30 [s]\nMAN_DELTA_MASS = -2\n"       \
    "MAN_REF_FRAME = RSW\nMAN_DV_1 = 1\nMAN_DV_2 = 2\nMAN_DV_3 = 3\n"
#define COVARIANCE                                                                                 \
    "CX_X=100\nCY_X=2\nCY_Y=300\nCZ_X=4\nCZ_Y=5\nCZ_Z=600\nCX_DOT_X=7\nCX_DOT_Y=8\nCX_DOT_Z=9\n"   \
    "CX_DOT_X_DOT=1000\nCY_DOT_X=11\nCY_DOT_Y=12\nCY_DOT_Z=13\nCY_DOT_X_DOT=14\n"                  \
    "CY_DOT_Y_DOT=1500\nCZ_DOT_X=16\nCZ_DOT_Y=17\nCZ_DOT_Z=18\nCZ_DOT_X_DOT=19\n"                  \
    "CZ_DOT_Y_DOT=20\n"

/* Reads a message that starts as STATE does. */
static orbit_message read_state(const char *text)
{
    orbit_message message = {0};
    fault why = {0};
    opm_read(&message, text, strlen(text), NULL, &why);
    assert_string_equal(why.detail, "");
    char date[TB_EPOCH_TEXT_SIZE];
    assert_true(tb_epoch_format(date, message.epoch, TB_TAI, NULL));
    assert_string_equal(date, "2026-03-01T12:00:19.000000");
    assert_true(message.scale == TB_GPS && message.frame == TB_TOD);
    assert_memory_equal(message.state, ((double[]){7000, 1, 2, 3, 4, 5}), sizeof message.state);
    assert_string_equal(message.object_name, "A & B");
    assert_string_equal(message.object_id, "");
    return message;
}

static void assert_parameter(tb_parameter parameter, const char *name, double value)
{
    assert_string_equal(parameter.name, name);
    assert_near(parameter.value, value, 0);
}

static void assert_refused(const char *message, const char *part)
{
    fault why;
    assert_false(opm_read(&(orbit_message){0}, message, strlen(message), NULL, &why));
    assert_int_equal(why.status, 422);
    assert_string_equal(why.pointer, "/opm");
    if (!strstr(why.detail, part)) {
        fail_msg("\"%s\" lacks \"%s\"", why.detail, part);
    }
}

TEST(reads_kvn_as_tools_write_it)
{
    const orbit_message message =
        read_state("\xEF\xBB\xBF\r\nCOMMENT x = 1\r" STATE "META_STOP\nUSER_DEFINED_A = b\n"
                   "GM = 398600.9 [km**3/s**2]\nMASS = 0\nCOV_REF_FRAME =\n"
                   "\tdrag_area=+1.5D1[M^2] \nDRAG_COEFF\xC2\xA0= 2 [n/a]");
    assert_true(message.parameter_count == 2 && message.manoeuvre_count == 0);
    assert_parameter(message.parameters[0], "drag_area", 15);
    assert_parameter(message.parameters[1], "cd", 2);
    assert_int_equal(message.covariance_frame, TB_JOB_FRAME);
}

TEST(reads_xml_with_namespaces_in_a_wrapper)
{
    read_state("\n<?xml version='1.0' encoding='UTF-16'?><n:ndm xmlns:n='urn:n'>"
               "<n:omm><X>9</X></n:omm><n:opm version='3.0'><body><segment><metadata>"
               "<OBJECT_NAME>A &amp; B</OBJECT_NAME><CENTER_NAME>Earth</CENTER_NAME>"
               "<REF_FRAME>TOD</REF_FRAME><TIME_SYSTEM>GPS</TIME_SYSTEM></metadata><data>"
               "<stateVector><EPOCH>2026-060T12:00:00</EPOCH><n:X units='km'>\n7000\n</n:X>"
               "<Y>1</Y><Z><![CDATA[2]]></Z><X_DOT>3</X_DOT><Y_DOT>4</Y_DOT><Z_DOT>5</Z_DOT>"
               "</stateVector></data></segment></body></n:opm></n:ndm>");
}

TEST(reads_the_optional_blocks)
{
    const orbit_message message =
        read_state(STATE "MASS = 1\nSOLAR_RAD_AREA = 2\nSOLAR_RAD_COEFF = 3\n" COVARIANCE
                         "CZ_DOT_Z_DOT=2100\n" BURN BURN);
    assert_parameter(message.parameters[0], "mass", 1);
    assert_parameter(message.parameters[1], "radiation_area", 2);
    assert_parameter(message.parameters[2], "cr", 3);
    static const double triangle[] = {100, 2,  300, 4,    5,  600, 7,  8,  9,  1000, 11,
                                      12,  13, 14,  1500, 16, 17,  18, 19, 20, 2100};
    for (size_t i = 0; i < 6; i++) {
        for (size_t j = 0; j <= i; j++) {
            assert_near(message.covariance[6 * i + j], triangle[i * (i + 1) / 2 + j], 0);
            assert_near(message.covariance[6 * j + i], triangle[i * (i + 1) / 2 + j], 0);
        }
    }
    assert_true(message.covariance_frame == TB_TOD && message.manoeuvre_count == 2);
    const tb_manoeuvre *burn = &message.manoeuvres[1];
    assert_near(burn->time, 12 * 3600, 1e-9);
    assert_true(burn->duration == 30 && burn->delta_mass == -2 && burn->frame == TB_RTN);
    assert_memory_equal(burn->delta_v, ((double[]){1, 2, 3}), sizeof burn->delta_v);
    assert_int_equal(
        read_state(STATE "COV_REF_FRAME = TNW\n" COVARIANCE "CZ_DOT_Z_DOT=2100").covariance_frame,
        TB_TNW);
}

TEST(names_the_line_of_each_fault)
{
    static const char *const cases[][2] = {
        {"", "line 1: CCSDS_OPM_VERS is missing"},
        {"CCSDS_OPM_VERS = 1.0", "line 1: CCSDS_OPM_VERS is 1.0"},
        {"\nCCSDS_OEM_VERS = 2.0", "line 2: CCSDS_OEM_VERS starts another kind"},
        {METADATA "EPOCH = 2026-01-01\nX = 1", "line 7: Y is missing"},
        {STATE "X = 1", "line 13: X was given on line 7"},
        {STATE "MASS 1", "line 13: \"MASS 1\" has no equals sign"},
        {STATE "WEIGHT = 1", "line 13: \"WEIGHT\" is not a keyword"},
        {STATE "MASS = 1 [g]", "line 13: MASS is given in [g]"},
        {STATE "DRAG_AREA = 1 [m]", "line 13: DRAG_AREA is given in [m]"},
        {STATE "DRAG_COEFF = 1 [m]", "line 13: DRAG_COEFF is a pure number"},
        {STATE "MASS = 1 g", "line 13: MASS needs a number"},
        {STATE "MASS = 1,5", "line 13: MASS needs a number"},
        {STATE "MASS = 1e999", "line 13: MASS needs a number"},
        {STATE "MASS = -1", "line 13: MASS is negative"},
        {STATE "REF_FRAME_EPOCH = 2020-01-01", "line 13: REF_FRAME_EPOCH differs"},
        {STATE "REF_FRAME_EPOCH = 2020-02-30", "line 13: '2020-02-30 GPS' is not a date"},
        {STATE COVARIANCE, "line 32: CZ_DOT_Z_DOT is missing"},
        {STATE COVARIANCE "CZ_DOT_Z_DOT=0.01", "line 13: The covariance is not positive"},
        {STATE COVARIANCE "CZ_DOT_Z_DOT=2100\nCOV_REF_FRAME=BODY", "line 34: The frame \"BODY\""},
        {STATE "MAN_DV_1 = 1", "line 13: MAN_DV_1 is in no manoeuvre"},
        {STATE "MAN_EPOCH_IGNITION = 2026-01-01\n" BURN, "line 13: MAN_DURATION is missing"},
        {"<opm version='2.0'>\n<X units='m'>1</X></opm>", "line 2: X is given in [m]"},
        {"\n<opm>\n<X>1</Y>", "line 3: The XML is broken"},
        {"<opm><X>\n<Y/></X></opm>", "line 2: <Y> cannot stand"},
        {"<ndm><opm/>\n<opm/></ndm>", "line 2: This is a second <opm>"},
        {"<!DOCTYPE opm [<!ENTITY a 'b'>]><opm/>", "line 1: An OPM has no DOCTYPE"},
        {"<oem/>", "line 1: This XML holds no <opm>"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        assert_refused(cases[i][0], cases[i][1]);
    }
}

TEST(limits_the_manoeuvres)
{
    buffer text = {0};
    buffer_append_text(&text, STATE);
    for (int i = 0; i <= 100; i++) {
        buffer_append_text(&text, BURN);
    }
    assert_refused(text.data, "line 713: There are over 100 manoeuvres");
    buffer_free(&text);
}

TEST(tells_messages_from_json)
{
    static const char wide[] = "\xFF\xFE\n\0C\0C\0S\0D\0S\0_\0";
    assert_true(opm_recognise(wide, sizeof wide - 1));
    assert_true(opm_recognise("COMMENT a", 9));
    assert_true(opm_recognise(" <opm/>", 7));
    assert_false(opm_recognise("{\"opm\":\"CCSDS_\"}", 16));
    assert_false(opm_recognise("", 0));
}
