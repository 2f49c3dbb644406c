<?xml version="1.0" encoding="UTF-8"?>
<ndm xmlns="urn:ccsds:schema:ndmxml">
<opm id="CCSDS_OPM_VERS" version="3.0">
<header>
<COMMENT>An invented satellite in a 700 km sun-synchronous orbit, with one small burn.</COMMENT>
<CREATION_DATE>2026-03-01T09:00:00</CREATION_DATE>
<ORIGINATOR>TENSORBIT</ORIGINATOR>
</header>
<body><segment>
<metadata>
<OBJECT_NAME>EXAMPLE 1</OBJECT_NAME>
<OBJECT_ID>2026-999A</OBJECT_ID>
<CENTER_NAME>EARTH</CENTER_NAME>
<REF_FRAME>EME2000</REF_FRAME>
<TIME_SYSTEM>UTC</TIME_SYSTEM>
</metadata>
<data>
<stateVector>
<EPOCH>2026-03-01T12:00:00.000</EPOCH>
<X units="km">7078.137</X>
<Y units="km">0.0</Y>
<Z units="km">0.0</Z>
<X_DOT units="km/s">0.0</X_DOT>
<Y_DOT units="km/s">-1.0703</Y_DOT>
<Z_DOT units="km/s">7.4276</Z_DOT>
</stateVector>
<spacecraftParameters>
<MASS units="kg">450.0</MASS>
<SOLAR_RAD_AREA units="m**2">6.0</SOLAR_RAD_AREA>
<SOLAR_RAD_COEFF>1.3</SOLAR_RAD_COEFF>
<DRAG_AREA units="m**2">3.5</DRAG_AREA>
<DRAG_COEFF>2.2</DRAG_COEFF>
</spacecraftParameters>
<covarianceMatrix>
<COV_REF_FRAME>RTN</COV_REF_FRAME>
<CX_X units="km**2">1.0e-04</CX_X>
<CY_X units="km**2">0.0</CY_X>
<CY_Y units="km**2">2.5e-03</CY_Y>
<CZ_X units="km**2">0.0</CZ_X>
<CZ_Y units="km**2">0.0</CZ_Y>
<CZ_Z units="km**2">4.0e-04</CZ_Z>
<CX_DOT_X units="km**2/s">0.0</CX_DOT_X>
<CX_DOT_Y units="km**2/s">-2.0e-06</CX_DOT_Y>
<CX_DOT_Z units="km**2/s">0.0</CX_DOT_Z>
<CX_DOT_X_DOT units="km**2/s**2">2.5e-09</CX_DOT_X_DOT>
<CY_DOT_X units="km**2/s">-8.0e-08</CY_DOT_X>
<CY_DOT_Y units="km**2/s">0.0</CY_DOT_Y>
<CY_DOT_Z units="km**2/s">0.0</CY_DOT_Z>
<CY_DOT_X_DOT units="km**2/s**2">0.0</CY_DOT_X_DOT>
<CY_DOT_Y_DOT units="km**2/s**2">1.0e-10</CY_DOT_Y_DOT>
<CZ_DOT_X units="km**2/s">0.0</CZ_DOT_X>
<CZ_DOT_Y units="km**2/s">0.0</CZ_DOT_Y>
<CZ_DOT_Z units="km**2/s">0.0</CZ_DOT_Z>
<CZ_DOT_X_DOT units="km**2/s**2">0.0</CZ_DOT_X_DOT>
<CZ_DOT_Y_DOT units="km**2/s**2">0.0</CZ_DOT_Y_DOT>
<CZ_DOT_Z_DOT units="km**2/s**2">4.0e-10</CZ_DOT_Z_DOT>
</covarianceMatrix>
<maneuverParameters>
<MAN_EPOCH_IGNITION>2026-03-01T13:00:00.000</MAN_EPOCH_IGNITION>
<MAN_DURATION units="s">0.0</MAN_DURATION>
<MAN_DELTA_MASS units="kg">-0.02</MAN_DELTA_MASS>
<MAN_REF_FRAME>RTN</MAN_REF_FRAME>
<MAN_DV_1 units="km/s">0.0</MAN_DV_1>
<MAN_DV_2 units="km/s">0.0001</MAN_DV_2>
<MAN_DV_3 units="km/s">0.0</MAN_DV_3>
</maneuverParameters>
</data></segment></body></opm>
</ndm>
