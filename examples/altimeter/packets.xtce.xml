<?xml version="1.0" encoding="UTF-8"?>
<SpaceSystem xmlns="http://www.omg.org/spec/XTCE/20180204" name="Altimeter">
  <TelemetryMetaData>
    <ParameterTypeSet>
      <IntegerParameterType name="u1" signed="false"><IntegerDataEncoding encoding="unsigned" sizeInBits="1"/></IntegerParameterType>
      <IntegerParameterType name="u2" signed="false"><IntegerDataEncoding encoding="unsigned" sizeInBits="2"/></IntegerParameterType>
      <IntegerParameterType name="u3" signed="false"><IntegerDataEncoding encoding="unsigned" sizeInBits="3"/></IntegerParameterType>
      <IntegerParameterType name="u7" signed="false"><IntegerDataEncoding encoding="unsigned" sizeInBits="7"/></IntegerParameterType>
      <IntegerParameterType name="u11" signed="false"><IntegerDataEncoding encoding="unsigned" sizeInBits="11"/></IntegerParameterType>
      <IntegerParameterType name="u14" signed="false"><IntegerDataEncoding encoding="unsigned" sizeInBits="14"/></IntegerParameterType>
      <IntegerParameterType name="u16" signed="false"><IntegerDataEncoding encoding="unsigned" sizeInBits="16"/></IntegerParameterType>
      <IntegerParameterType name="u24" signed="false"><IntegerDataEncoding encoding="unsigned" sizeInBits="24"/></IntegerParameterType>
      <IntegerParameterType name="u32" signed="false"><IntegerDataEncoding encoding="unsigned" sizeInBits="32"/></IntegerParameterType>
      <FloatParameterType name="q30" sizeInBits="64"><IntegerDataEncoding encoding="twosComplement" sizeInBits="32"><DefaultCalibrator><PolynomialCalibrator><Term coefficient="9.313225746154785e-10" exponent="1"/></PolynomialCalibrator></DefaultCalibrator></IntegerDataEncoding></FloatParameterType>
      <FloatParameterType name="angle" sizeInBits="64"><UnitSet><Unit>arcsec</Unit></UnitSet><IntegerDataEncoding encoding="unsigned" sizeInBits="16"><DefaultCalibrator><PolynomialCalibrator><Term coefficient="0.05" exponent="1"/></PolynomialCalibrator></DefaultCalibrator></IntegerDataEncoding></FloatParameterType>
      <FloatParameterType name="star" sizeInBits="64"><UnitSet><Unit>px</Unit></UnitSet><IntegerDataEncoding encoding="unsigned" sizeInBits="20"><DefaultCalibrator><PolynomialCalibrator><Term coefficient="0.0009765625" exponent="1"/></PolynomialCalibrator></DefaultCalibrator></IntegerDataEncoding></FloatParameterType>
      <FloatParameterType name="magnitude" sizeInBits="64"><UnitSet><Unit>mag</Unit></UnitSet><IntegerDataEncoding encoding="unsigned" sizeInBits="8"><DefaultCalibrator><PolynomialCalibrator><Term coefficient="-2" exponent="0"/><Term coefficient="0.04" exponent="1"/></PolynomialCalibrator></DefaultCalibrator></IntegerDataEncoding></FloatParameterType>
      <FloatParameterType name="spot" sizeInBits="64"><UnitSet><Unit>px</Unit></UnitSet><IntegerDataEncoding encoding="unsigned" sizeInBits="16"><DefaultCalibrator><PolynomialCalibrator><Term coefficient="0.015625" exponent="1"/></PolynomialCalibrator></DefaultCalibrator></IntegerDataEncoding></FloatParameterType>
    </ParameterTypeSet>
    <ParameterSet>
      <Parameter name="VERSION" parameterTypeRef="u3"/><Parameter name="TYPE" parameterTypeRef="u1"/><Parameter name="SEC_HDR_FLAG" parameterTypeRef="u1"/><Parameter name="APID" parameterTypeRef="u11"/>
      <Parameter name="SEQ_FLAGS" parameterTypeRef="u2"/><Parameter name="SEQ_COUNT" parameterTypeRef="u14"/><Parameter name="PKT_LENGTH" parameterTypeRef="u16"/>
      <Parameter name="TIME_COARSE" parameterTypeRef="u32"/><Parameter name="TIME_FINE" parameterTypeRef="u24"/>
      <Parameter name="ST1_QX_0" parameterTypeRef="q30"/><Parameter name="ST1_QY_0" parameterTypeRef="q30"/><Parameter name="ST1_QZ_0" parameterTypeRef="q30"/><Parameter name="ST1_QW_0" parameterTypeRef="q30"/>
      <Parameter name="ST1_QX_1" parameterTypeRef="q30"/><Parameter name="ST1_QY_1" parameterTypeRef="q30"/><Parameter name="ST1_QZ_1" parameterTypeRef="q30"/><Parameter name="ST1_QW_1" parameterTypeRef="q30"/>
      <Parameter name="ST1_QX_2" parameterTypeRef="q30"/><Parameter name="ST1_QY_2" parameterTypeRef="q30"/><Parameter name="ST1_QZ_2" parameterTypeRef="q30"/><Parameter name="ST1_QW_2" parameterTypeRef="q30"/>
      <Parameter name="ST1_QX_3" parameterTypeRef="q30"/><Parameter name="ST1_QY_3" parameterTypeRef="q30"/><Parameter name="ST1_QZ_3" parameterTypeRef="q30"/><Parameter name="ST1_QW_3" parameterTypeRef="q30"/>
      <Parameter name="ST1_QX_4" parameterTypeRef="q30"/><Parameter name="ST1_QY_4" parameterTypeRef="q30"/><Parameter name="ST1_QZ_4" parameterTypeRef="q30"/><Parameter name="ST1_QW_4" parameterTypeRef="q30"/>
      <Parameter name="ST2_QX_0" parameterTypeRef="q30"/><Parameter name="ST2_QY_0" parameterTypeRef="q30"/><Parameter name="ST2_QZ_0" parameterTypeRef="q30"/><Parameter name="ST2_QW_0" parameterTypeRef="q30"/>
      <Parameter name="ST2_QX_1" parameterTypeRef="q30"/><Parameter name="ST2_QY_1" parameterTypeRef="q30"/><Parameter name="ST2_QZ_1" parameterTypeRef="q30"/><Parameter name="ST2_QW_1" parameterTypeRef="q30"/>
      <Parameter name="ST2_QX_2" parameterTypeRef="q30"/><Parameter name="ST2_QY_2" parameterTypeRef="q30"/><Parameter name="ST2_QZ_2" parameterTypeRef="q30"/><Parameter name="ST2_QW_2" parameterTypeRef="q30"/>
      <Parameter name="ST2_QX_3" parameterTypeRef="q30"/><Parameter name="ST2_QY_3" parameterTypeRef="q30"/><Parameter name="ST2_QZ_3" parameterTypeRef="q30"/><Parameter name="ST2_QW_3" parameterTypeRef="q30"/>
      <Parameter name="ST2_QX_4" parameterTypeRef="q30"/><Parameter name="ST2_QY_4" parameterTypeRef="q30"/><Parameter name="ST2_QZ_4" parameterTypeRef="q30"/><Parameter name="ST2_QW_4" parameterTypeRef="q30"/>
      <Parameter name="GYRO_A_0" parameterTypeRef="angle"/><Parameter name="GYRO_B_0" parameterTypeRef="angle"/><Parameter name="GYRO_C_0" parameterTypeRef="angle"/><Parameter name="GYRO_D_0" parameterTypeRef="angle"/>
      <Parameter name="GYRO_A_1" parameterTypeRef="angle"/><Parameter name="GYRO_B_1" parameterTypeRef="angle"/><Parameter name="GYRO_C_1" parameterTypeRef="angle"/><Parameter name="GYRO_D_1" parameterTypeRef="angle"/>
      <Parameter name="GYRO_A_2" parameterTypeRef="angle"/><Parameter name="GYRO_B_2" parameterTypeRef="angle"/><Parameter name="GYRO_C_2" parameterTypeRef="angle"/><Parameter name="GYRO_D_2" parameterTypeRef="angle"/>
      <Parameter name="GYRO_A_3" parameterTypeRef="angle"/><Parameter name="GYRO_B_3" parameterTypeRef="angle"/><Parameter name="GYRO_C_3" parameterTypeRef="angle"/><Parameter name="GYRO_D_3" parameterTypeRef="angle"/>
      <Parameter name="GYRO_A_4" parameterTypeRef="angle"/><Parameter name="GYRO_B_4" parameterTypeRef="angle"/><Parameter name="GYRO_C_4" parameterTypeRef="angle"/><Parameter name="GYRO_D_4" parameterTypeRef="angle"/>
      <Parameter name="GYRO_A_5" parameterTypeRef="angle"/><Parameter name="GYRO_B_5" parameterTypeRef="angle"/><Parameter name="GYRO_C_5" parameterTypeRef="angle"/><Parameter name="GYRO_D_5" parameterTypeRef="angle"/>
      <Parameter name="GYRO_A_6" parameterTypeRef="angle"/><Parameter name="GYRO_B_6" parameterTypeRef="angle"/><Parameter name="GYRO_C_6" parameterTypeRef="angle"/><Parameter name="GYRO_D_6" parameterTypeRef="angle"/>
      <Parameter name="GYRO_A_7" parameterTypeRef="angle"/><Parameter name="GYRO_B_7" parameterTypeRef="angle"/><Parameter name="GYRO_C_7" parameterTypeRef="angle"/><Parameter name="GYRO_D_7" parameterTypeRef="angle"/>
      <Parameter name="GYRO_A_8" parameterTypeRef="angle"/><Parameter name="GYRO_B_8" parameterTypeRef="angle"/><Parameter name="GYRO_C_8" parameterTypeRef="angle"/><Parameter name="GYRO_D_8" parameterTypeRef="angle"/>
      <Parameter name="GYRO_A_9" parameterTypeRef="angle"/><Parameter name="GYRO_B_9" parameterTypeRef="angle"/><Parameter name="GYRO_C_9" parameterTypeRef="angle"/><Parameter name="GYRO_D_9" parameterTypeRef="angle"/>
      <Parameter name="LRS_BLINDED" parameterTypeRef="u1"/><Parameter name="LRS_COUNT" parameterTypeRef="u7"/>
      <Parameter name="LRS_X_0" parameterTypeRef="star"/><Parameter name="LRS_Y_0" parameterTypeRef="star"/><Parameter name="LRS_MAG_0" parameterTypeRef="magnitude"/>
      <Parameter name="LRS_X_1" parameterTypeRef="star"/><Parameter name="LRS_Y_1" parameterTypeRef="star"/><Parameter name="LRS_MAG_1" parameterTypeRef="magnitude"/>
      <Parameter name="LRS_X_2" parameterTypeRef="star"/><Parameter name="LRS_Y_2" parameterTypeRef="star"/><Parameter name="LRS_MAG_2" parameterTypeRef="magnitude"/>
      <Parameter name="LRS_X_3" parameterTypeRef="star"/><Parameter name="LRS_Y_3" parameterTypeRef="star"/><Parameter name="LRS_MAG_3" parameterTypeRef="magnitude"/>
      <Parameter name="LRS_X_4" parameterTypeRef="star"/><Parameter name="LRS_Y_4" parameterTypeRef="star"/><Parameter name="LRS_MAG_4" parameterTypeRef="magnitude"/>
      <Parameter name="LRS_X_5" parameterTypeRef="star"/><Parameter name="LRS_Y_5" parameterTypeRef="star"/><Parameter name="LRS_MAG_5" parameterTypeRef="magnitude"/>
      <Parameter name="LRS_X_6" parameterTypeRef="star"/><Parameter name="LRS_Y_6" parameterTypeRef="star"/><Parameter name="LRS_MAG_6" parameterTypeRef="magnitude"/>
      <Parameter name="LRS_X_7" parameterTypeRef="star"/><Parameter name="LRS_Y_7" parameterTypeRef="star"/><Parameter name="LRS_MAG_7" parameterTypeRef="magnitude"/>
      <Parameter name="LRS_X_8" parameterTypeRef="star"/><Parameter name="LRS_Y_8" parameterTypeRef="star"/><Parameter name="LRS_MAG_8" parameterTypeRef="magnitude"/>
      <Parameter name="LRS_X_9" parameterTypeRef="star"/><Parameter name="LRS_Y_9" parameterTypeRef="star"/><Parameter name="LRS_MAG_9" parameterTypeRef="magnitude"/>
      <Parameter name="LASER_B1_X_0" parameterTypeRef="spot"/><Parameter name="LASER_B1_Y_0" parameterTypeRef="spot"/><Parameter name="LASER_B2_X_0" parameterTypeRef="spot"/><Parameter name="LASER_B2_Y_0" parameterTypeRef="spot"/>
      <Parameter name="LASER_B3_X_0" parameterTypeRef="spot"/><Parameter name="LASER_B3_Y_0" parameterTypeRef="spot"/><Parameter name="LASER_B4_X_0" parameterTypeRef="spot"/><Parameter name="LASER_B4_Y_0" parameterTypeRef="spot"/>
      <Parameter name="LASER_B5_X_0" parameterTypeRef="spot"/><Parameter name="LASER_B5_Y_0" parameterTypeRef="spot"/><Parameter name="LASER_B6_X_0" parameterTypeRef="spot"/><Parameter name="LASER_B6_Y_0" parameterTypeRef="spot"/>
      <Parameter name="LASER_B1_X_1" parameterTypeRef="spot"/><Parameter name="LASER_B1_Y_1" parameterTypeRef="spot"/><Parameter name="LASER_B2_X_1" parameterTypeRef="spot"/><Parameter name="LASER_B2_Y_1" parameterTypeRef="spot"/>
      <Parameter name="LASER_B3_X_1" parameterTypeRef="spot"/><Parameter name="LASER_B3_Y_1" parameterTypeRef="spot"/><Parameter name="LASER_B4_X_1" parameterTypeRef="spot"/><Parameter name="LASER_B4_Y_1" parameterTypeRef="spot"/>
      <Parameter name="LASER_B5_X_1" parameterTypeRef="spot"/><Parameter name="LASER_B5_Y_1" parameterTypeRef="spot"/><Parameter name="LASER_B6_X_1" parameterTypeRef="spot"/><Parameter name="LASER_B6_Y_1" parameterTypeRef="spot"/>
      <Parameter name="LASER_B1_X_2" parameterTypeRef="spot"/><Parameter name="LASER_B1_Y_2" parameterTypeRef="spot"/><Parameter name="LASER_B2_X_2" parameterTypeRef="spot"/><Parameter name="LASER_B2_Y_2" parameterTypeRef="spot"/>
      <Parameter name="LASER_B3_X_2" parameterTypeRef="spot"/><Parameter name="LASER_B3_Y_2" parameterTypeRef="spot"/><Parameter name="LASER_B4_X_2" parameterTypeRef="spot"/><Parameter name="LASER_B4_Y_2" parameterTypeRef="spot"/>
      <Parameter name="LASER_B5_X_2" parameterTypeRef="spot"/><Parameter name="LASER_B5_Y_2" parameterTypeRef="spot"/><Parameter name="LASER_B6_X_2" parameterTypeRef="spot"/><Parameter name="LASER_B6_Y_2" parameterTypeRef="spot"/>
      <Parameter name="LASER_B1_X_3" parameterTypeRef="spot"/><Parameter name="LASER_B1_Y_3" parameterTypeRef="spot"/><Parameter name="LASER_B2_X_3" parameterTypeRef="spot"/><Parameter name="LASER_B2_Y_3" parameterTypeRef="spot"/>
      <Parameter name="LASER_B3_X_3" parameterTypeRef="spot"/><Parameter name="LASER_B3_Y_3" parameterTypeRef="spot"/><Parameter name="LASER_B4_X_3" parameterTypeRef="spot"/><Parameter name="LASER_B4_Y_3" parameterTypeRef="spot"/>
      <Parameter name="LASER_B5_X_3" parameterTypeRef="spot"/><Parameter name="LASER_B5_Y_3" parameterTypeRef="spot"/><Parameter name="LASER_B6_X_3" parameterTypeRef="spot"/><Parameter name="LASER_B6_Y_3" parameterTypeRef="spot"/>
      <Parameter name="LASER_B1_X_4" parameterTypeRef="spot"/><Parameter name="LASER_B1_Y_4" parameterTypeRef="spot"/><Parameter name="LASER_B2_X_4" parameterTypeRef="spot"/><Parameter name="LASER_B2_Y_4" parameterTypeRef="spot"/>
      <Parameter name="LASER_B3_X_4" parameterTypeRef="spot"/><Parameter name="LASER_B3_Y_4" parameterTypeRef="spot"/><Parameter name="LASER_B4_X_4" parameterTypeRef="spot"/><Parameter name="LASER_B4_Y_4" parameterTypeRef="spot"/>
      <Parameter name="LASER_B5_X_4" parameterTypeRef="spot"/><Parameter name="LASER_B5_Y_4" parameterTypeRef="spot"/><Parameter name="LASER_B6_X_4" parameterTypeRef="spot"/><Parameter name="LASER_B6_Y_4" parameterTypeRef="spot"/>
      <Parameter name="LASER_B1_X_5" parameterTypeRef="spot"/><Parameter name="LASER_B1_Y_5" parameterTypeRef="spot"/><Parameter name="LASER_B2_X_5" parameterTypeRef="spot"/><Parameter name="LASER_B2_Y_5" parameterTypeRef="spot"/>
      <Parameter name="LASER_B3_X_5" parameterTypeRef="spot"/><Parameter name="LASER_B3_Y_5" parameterTypeRef="spot"/><Parameter name="LASER_B4_X_5" parameterTypeRef="spot"/><Parameter name="LASER_B4_Y_5" parameterTypeRef="spot"/>
      <Parameter name="LASER_B5_X_5" parameterTypeRef="spot"/><Parameter name="LASER_B5_Y_5" parameterTypeRef="spot"/><Parameter name="LASER_B6_X_5" parameterTypeRef="spot"/><Parameter name="LASER_B6_Y_5" parameterTypeRef="spot"/>
      <Parameter name="LASER_B1_X_6" parameterTypeRef="spot"/><Parameter name="LASER_B1_Y_6" parameterTypeRef="spot"/><Parameter name="LASER_B2_X_6" parameterTypeRef="spot"/><Parameter name="LASER_B2_Y_6" parameterTypeRef="spot"/>
      <Parameter name="LASER_B3_X_6" parameterTypeRef="spot"/><Parameter name="LASER_B3_Y_6" parameterTypeRef="spot"/><Parameter name="LASER_B4_X_6" parameterTypeRef="spot"/><Parameter name="LASER_B4_Y_6" parameterTypeRef="spot"/>
      <Parameter name="LASER_B5_X_6" parameterTypeRef="spot"/><Parameter name="LASER_B5_Y_6" parameterTypeRef="spot"/><Parameter name="LASER_B6_X_6" parameterTypeRef="spot"/><Parameter name="LASER_B6_Y_6" parameterTypeRef="spot"/>
      <Parameter name="LASER_B1_X_7" parameterTypeRef="spot"/><Parameter name="LASER_B1_Y_7" parameterTypeRef="spot"/><Parameter name="LASER_B2_X_7" parameterTypeRef="spot"/><Parameter name="LASER_B2_Y_7" parameterTypeRef="spot"/>
      <Parameter name="LASER_B3_X_7" parameterTypeRef="spot"/><Parameter name="LASER_B3_Y_7" parameterTypeRef="spot"/><Parameter name="LASER_B4_X_7" parameterTypeRef="spot"/><Parameter name="LASER_B4_Y_7" parameterTypeRef="spot"/>
      <Parameter name="LASER_B5_X_7" parameterTypeRef="spot"/><Parameter name="LASER_B5_Y_7" parameterTypeRef="spot"/><Parameter name="LASER_B6_X_7" parameterTypeRef="spot"/><Parameter name="LASER_B6_Y_7" parameterTypeRef="spot"/>
      <Parameter name="LASER_B1_X_8" parameterTypeRef="spot"/><Parameter name="LASER_B1_Y_8" parameterTypeRef="spot"/><Parameter name="LASER_B2_X_8" parameterTypeRef="spot"/><Parameter name="LASER_B2_Y_8" parameterTypeRef="spot"/>
      <Parameter name="LASER_B3_X_8" parameterTypeRef="spot"/><Parameter name="LASER_B3_Y_8" parameterTypeRef="spot"/><Parameter name="LASER_B4_X_8" parameterTypeRef="spot"/><Parameter name="LASER_B4_Y_8" parameterTypeRef="spot"/>
      <Parameter name="LASER_B5_X_8" parameterTypeRef="spot"/><Parameter name="LASER_B5_Y_8" parameterTypeRef="spot"/><Parameter name="LASER_B6_X_8" parameterTypeRef="spot"/><Parameter name="LASER_B6_Y_8" parameterTypeRef="spot"/>
      <Parameter name="LASER_B1_X_9" parameterTypeRef="spot"/><Parameter name="LASER_B1_Y_9" parameterTypeRef="spot"/><Parameter name="LASER_B2_X_9" parameterTypeRef="spot"/><Parameter name="LASER_B2_Y_9" parameterTypeRef="spot"/>
      <Parameter name="LASER_B3_X_9" parameterTypeRef="spot"/><Parameter name="LASER_B3_Y_9" parameterTypeRef="spot"/><Parameter name="LASER_B4_X_9" parameterTypeRef="spot"/><Parameter name="LASER_B4_Y_9" parameterTypeRef="spot"/>
      <Parameter name="LASER_B5_X_9" parameterTypeRef="spot"/><Parameter name="LASER_B5_Y_9" parameterTypeRef="spot"/><Parameter name="LASER_B6_X_9" parameterTypeRef="spot"/><Parameter name="LASER_B6_Y_9" parameterTypeRef="spot"/>
    </ParameterSet>
    <ContainerSet>
      <SequenceContainer name="Packet" abstract="true">
        <EntryList>
          <ParameterRefEntry parameterRef="VERSION"/><ParameterRefEntry parameterRef="TYPE"/><ParameterRefEntry parameterRef="SEC_HDR_FLAG"/><ParameterRefEntry parameterRef="APID"/>
          <ParameterRefEntry parameterRef="SEQ_FLAGS"/><ParameterRefEntry parameterRef="SEQ_COUNT"/><ParameterRefEntry parameterRef="PKT_LENGTH"/>
          <ParameterRefEntry parameterRef="TIME_COARSE"/><ParameterRefEntry parameterRef="TIME_FINE"/>
        </EntryList>
      </SequenceContainer>
      <SequenceContainer name="StarTracker1">
        <EntryList>
          <ParameterRefEntry parameterRef="ST1_QX_0"/><ParameterRefEntry parameterRef="ST1_QY_0"/><ParameterRefEntry parameterRef="ST1_QZ_0"/><ParameterRefEntry parameterRef="ST1_QW_0"/>
          <ParameterRefEntry parameterRef="ST1_QX_1"/><ParameterRefEntry parameterRef="ST1_QY_1"/><ParameterRefEntry parameterRef="ST1_QZ_1"/><ParameterRefEntry parameterRef="ST1_QW_1"/>
          <ParameterRefEntry parameterRef="ST1_QX_2"/><ParameterRefEntry parameterRef="ST1_QY_2"/><ParameterRefEntry parameterRef="ST1_QZ_2"/><ParameterRefEntry parameterRef="ST1_QW_2"/>
          <ParameterRefEntry parameterRef="ST1_QX_3"/><ParameterRefEntry parameterRef="ST1_QY_3"/><ParameterRefEntry parameterRef="ST1_QZ_3"/><ParameterRefEntry parameterRef="ST1_QW_3"/>
          <ParameterRefEntry parameterRef="ST1_QX_4"/><ParameterRefEntry parameterRef="ST1_QY_4"/><ParameterRefEntry parameterRef="ST1_QZ_4"/><ParameterRefEntry parameterRef="ST1_QW_4"/>
        </EntryList>
        <BaseContainer containerRef="Packet"><RestrictionCriteria><Comparison parameterRef="APID" value="101"/></RestrictionCriteria></BaseContainer>
      </SequenceContainer>
      <SequenceContainer name="StarTracker2">
        <EntryList>
          <ParameterRefEntry parameterRef="ST2_QX_0"/><ParameterRefEntry parameterRef="ST2_QY_0"/><ParameterRefEntry parameterRef="ST2_QZ_0"/><ParameterRefEntry parameterRef="ST2_QW_0"/>
          <ParameterRefEntry parameterRef="ST2_QX_1"/><ParameterRefEntry parameterRef="ST2_QY_1"/><ParameterRefEntry parameterRef="ST2_QZ_1"/><ParameterRefEntry parameterRef="ST2_QW_1"/>
          <ParameterRefEntry parameterRef="ST2_QX_2"/><ParameterRefEntry parameterRef="ST2_QY_2"/><ParameterRefEntry parameterRef="ST2_QZ_2"/><ParameterRefEntry parameterRef="ST2_QW_2"/>
          <ParameterRefEntry parameterRef="ST2_QX_3"/><ParameterRefEntry parameterRef="ST2_QY_3"/><ParameterRefEntry parameterRef="ST2_QZ_3"/><ParameterRefEntry parameterRef="ST2_QW_3"/>
          <ParameterRefEntry parameterRef="ST2_QX_4"/><ParameterRefEntry parameterRef="ST2_QY_4"/><ParameterRefEntry parameterRef="ST2_QZ_4"/><ParameterRefEntry parameterRef="ST2_QW_4"/>
        </EntryList>
        <BaseContainer containerRef="Packet"><RestrictionCriteria><Comparison parameterRef="APID" value="102"/></RestrictionCriteria></BaseContainer>
      </SequenceContainer>
      <SequenceContainer name="Gyro">
        <EntryList>
          <ParameterRefEntry parameterRef="GYRO_A_0"/><ParameterRefEntry parameterRef="GYRO_B_0"/><ParameterRefEntry parameterRef="GYRO_C_0"/><ParameterRefEntry parameterRef="GYRO_D_0"/>
          <ParameterRefEntry parameterRef="GYRO_A_1"/><ParameterRefEntry parameterRef="GYRO_B_1"/><ParameterRefEntry parameterRef="GYRO_C_1"/><ParameterRefEntry parameterRef="GYRO_D_1"/>
          <ParameterRefEntry parameterRef="GYRO_A_2"/><ParameterRefEntry parameterRef="GYRO_B_2"/><ParameterRefEntry parameterRef="GYRO_C_2"/><ParameterRefEntry parameterRef="GYRO_D_2"/>
          <ParameterRefEntry parameterRef="GYRO_A_3"/><ParameterRefEntry parameterRef="GYRO_B_3"/><ParameterRefEntry parameterRef="GYRO_C_3"/><ParameterRefEntry parameterRef="GYRO_D_3"/>
          <ParameterRefEntry parameterRef="GYRO_A_4"/><ParameterRefEntry parameterRef="GYRO_B_4"/><ParameterRefEntry parameterRef="GYRO_C_4"/><ParameterRefEntry parameterRef="GYRO_D_4"/>
          <ParameterRefEntry parameterRef="GYRO_A_5"/><ParameterRefEntry parameterRef="GYRO_B_5"/><ParameterRefEntry parameterRef="GYRO_C_5"/><ParameterRefEntry parameterRef="GYRO_D_5"/>
          <ParameterRefEntry parameterRef="GYRO_A_6"/><ParameterRefEntry parameterRef="GYRO_B_6"/><ParameterRefEntry parameterRef="GYRO_C_6"/><ParameterRefEntry parameterRef="GYRO_D_6"/>
          <ParameterRefEntry parameterRef="GYRO_A_7"/><ParameterRefEntry parameterRef="GYRO_B_7"/><ParameterRefEntry parameterRef="GYRO_C_7"/><ParameterRefEntry parameterRef="GYRO_D_7"/>
          <ParameterRefEntry parameterRef="GYRO_A_8"/><ParameterRefEntry parameterRef="GYRO_B_8"/><ParameterRefEntry parameterRef="GYRO_C_8"/><ParameterRefEntry parameterRef="GYRO_D_8"/>
          <ParameterRefEntry parameterRef="GYRO_A_9"/><ParameterRefEntry parameterRef="GYRO_B_9"/><ParameterRefEntry parameterRef="GYRO_C_9"/><ParameterRefEntry parameterRef="GYRO_D_9"/>
        </EntryList>
        <BaseContainer containerRef="Packet"><RestrictionCriteria><Comparison parameterRef="APID" value="110"/></RestrictionCriteria></BaseContainer>
      </SequenceContainer>
      <SequenceContainer name="LrsStars">
        <EntryList>
          <ParameterRefEntry parameterRef="LRS_BLINDED"/><ParameterRefEntry parameterRef="LRS_COUNT"/>
          <ParameterRefEntry parameterRef="LRS_X_0"/><ParameterRefEntry parameterRef="LRS_Y_0"/><ParameterRefEntry parameterRef="LRS_MAG_0"/>
          <ParameterRefEntry parameterRef="LRS_X_1"/><ParameterRefEntry parameterRef="LRS_Y_1"/><ParameterRefEntry parameterRef="LRS_MAG_1"/>
          <ParameterRefEntry parameterRef="LRS_X_2"/><ParameterRefEntry parameterRef="LRS_Y_2"/><ParameterRefEntry parameterRef="LRS_MAG_2"/>
          <ParameterRefEntry parameterRef="LRS_X_3"/><ParameterRefEntry parameterRef="LRS_Y_3"/><ParameterRefEntry parameterRef="LRS_MAG_3"/>
          <ParameterRefEntry parameterRef="LRS_X_4"/><ParameterRefEntry parameterRef="LRS_Y_4"/><ParameterRefEntry parameterRef="LRS_MAG_4"/>
          <ParameterRefEntry parameterRef="LRS_X_5"/><ParameterRefEntry parameterRef="LRS_Y_5"/><ParameterRefEntry parameterRef="LRS_MAG_5"/>
          <ParameterRefEntry parameterRef="LRS_X_6"/><ParameterRefEntry parameterRef="LRS_Y_6"/><ParameterRefEntry parameterRef="LRS_MAG_6"/>
          <ParameterRefEntry parameterRef="LRS_X_7"/><ParameterRefEntry parameterRef="LRS_Y_7"/><ParameterRefEntry parameterRef="LRS_MAG_7"/>
          <ParameterRefEntry parameterRef="LRS_X_8"/><ParameterRefEntry parameterRef="LRS_Y_8"/><ParameterRefEntry parameterRef="LRS_MAG_8"/>
          <ParameterRefEntry parameterRef="LRS_X_9"/><ParameterRefEntry parameterRef="LRS_Y_9"/><ParameterRefEntry parameterRef="LRS_MAG_9"/>
        </EntryList>
        <BaseContainer containerRef="Packet"><RestrictionCriteria><Comparison parameterRef="APID" value="120"/></RestrictionCriteria></BaseContainer>
      </SequenceContainer>
      <SequenceContainer name="LaserSpots">
        <EntryList>
          <ParameterRefEntry parameterRef="LASER_B1_X_0"/><ParameterRefEntry parameterRef="LASER_B1_Y_0"/><ParameterRefEntry parameterRef="LASER_B2_X_0"/><ParameterRefEntry parameterRef="LASER_B2_Y_0"/>
          <ParameterRefEntry parameterRef="LASER_B3_X_0"/><ParameterRefEntry parameterRef="LASER_B3_Y_0"/><ParameterRefEntry parameterRef="LASER_B4_X_0"/><ParameterRefEntry parameterRef="LASER_B4_Y_0"/>
          <ParameterRefEntry parameterRef="LASER_B5_X_0"/><ParameterRefEntry parameterRef="LASER_B5_Y_0"/><ParameterRefEntry parameterRef="LASER_B6_X_0"/><ParameterRefEntry parameterRef="LASER_B6_Y_0"/>
          <ParameterRefEntry parameterRef="LASER_B1_X_1"/><ParameterRefEntry parameterRef="LASER_B1_Y_1"/><ParameterRefEntry parameterRef="LASER_B2_X_1"/><ParameterRefEntry parameterRef="LASER_B2_Y_1"/>
          <ParameterRefEntry parameterRef="LASER_B3_X_1"/><ParameterRefEntry parameterRef="LASER_B3_Y_1"/><ParameterRefEntry parameterRef="LASER_B4_X_1"/><ParameterRefEntry parameterRef="LASER_B4_Y_1"/>
          <ParameterRefEntry parameterRef="LASER_B5_X_1"/><ParameterRefEntry parameterRef="LASER_B5_Y_1"/><ParameterRefEntry parameterRef="LASER_B6_X_1"/><ParameterRefEntry parameterRef="LASER_B6_Y_1"/>
          <ParameterRefEntry parameterRef="LASER_B1_X_2"/><ParameterRefEntry parameterRef="LASER_B1_Y_2"/><ParameterRefEntry parameterRef="LASER_B2_X_2"/><ParameterRefEntry parameterRef="LASER_B2_Y_2"/>
          <ParameterRefEntry parameterRef="LASER_B3_X_2"/><ParameterRefEntry parameterRef="LASER_B3_Y_2"/><ParameterRefEntry parameterRef="LASER_B4_X_2"/><ParameterRefEntry parameterRef="LASER_B4_Y_2"/>
          <ParameterRefEntry parameterRef="LASER_B5_X_2"/><ParameterRefEntry parameterRef="LASER_B5_Y_2"/><ParameterRefEntry parameterRef="LASER_B6_X_2"/><ParameterRefEntry parameterRef="LASER_B6_Y_2"/>
          <ParameterRefEntry parameterRef="LASER_B1_X_3"/><ParameterRefEntry parameterRef="LASER_B1_Y_3"/><ParameterRefEntry parameterRef="LASER_B2_X_3"/><ParameterRefEntry parameterRef="LASER_B2_Y_3"/>
          <ParameterRefEntry parameterRef="LASER_B3_X_3"/><ParameterRefEntry parameterRef="LASER_B3_Y_3"/><ParameterRefEntry parameterRef="LASER_B4_X_3"/><ParameterRefEntry parameterRef="LASER_B4_Y_3"/>
          <ParameterRefEntry parameterRef="LASER_B5_X_3"/><ParameterRefEntry parameterRef="LASER_B5_Y_3"/><ParameterRefEntry parameterRef="LASER_B6_X_3"/><ParameterRefEntry parameterRef="LASER_B6_Y_3"/>
          <ParameterRefEntry parameterRef="LASER_B1_X_4"/><ParameterRefEntry parameterRef="LASER_B1_Y_4"/><ParameterRefEntry parameterRef="LASER_B2_X_4"/><ParameterRefEntry parameterRef="LASER_B2_Y_4"/>
          <ParameterRefEntry parameterRef="LASER_B3_X_4"/><ParameterRefEntry parameterRef="LASER_B3_Y_4"/><ParameterRefEntry parameterRef="LASER_B4_X_4"/><ParameterRefEntry parameterRef="LASER_B4_Y_4"/>
          <ParameterRefEntry parameterRef="LASER_B5_X_4"/><ParameterRefEntry parameterRef="LASER_B5_Y_4"/><ParameterRefEntry parameterRef="LASER_B6_X_4"/><ParameterRefEntry parameterRef="LASER_B6_Y_4"/>
          <ParameterRefEntry parameterRef="LASER_B1_X_5"/><ParameterRefEntry parameterRef="LASER_B1_Y_5"/><ParameterRefEntry parameterRef="LASER_B2_X_5"/><ParameterRefEntry parameterRef="LASER_B2_Y_5"/>
          <ParameterRefEntry parameterRef="LASER_B3_X_5"/><ParameterRefEntry parameterRef="LASER_B3_Y_5"/><ParameterRefEntry parameterRef="LASER_B4_X_5"/><ParameterRefEntry parameterRef="LASER_B4_Y_5"/>
          <ParameterRefEntry parameterRef="LASER_B5_X_5"/><ParameterRefEntry parameterRef="LASER_B5_Y_5"/><ParameterRefEntry parameterRef="LASER_B6_X_5"/><ParameterRefEntry parameterRef="LASER_B6_Y_5"/>
          <ParameterRefEntry parameterRef="LASER_B1_X_6"/><ParameterRefEntry parameterRef="LASER_B1_Y_6"/><ParameterRefEntry parameterRef="LASER_B2_X_6"/><ParameterRefEntry parameterRef="LASER_B2_Y_6"/>
          <ParameterRefEntry parameterRef="LASER_B3_X_6"/><ParameterRefEntry parameterRef="LASER_B3_Y_6"/><ParameterRefEntry parameterRef="LASER_B4_X_6"/><ParameterRefEntry parameterRef="LASER_B4_Y_6"/>
          <ParameterRefEntry parameterRef="LASER_B5_X_6"/><ParameterRefEntry parameterRef="LASER_B5_Y_6"/><ParameterRefEntry parameterRef="LASER_B6_X_6"/><ParameterRefEntry parameterRef="LASER_B6_Y_6"/>
          <ParameterRefEntry parameterRef="LASER_B1_X_7"/><ParameterRefEntry parameterRef="LASER_B1_Y_7"/><ParameterRefEntry parameterRef="LASER_B2_X_7"/><ParameterRefEntry parameterRef="LASER_B2_Y_7"/>
          <ParameterRefEntry parameterRef="LASER_B3_X_7"/><ParameterRefEntry parameterRef="LASER_B3_Y_7"/><ParameterRefEntry parameterRef="LASER_B4_X_7"/><ParameterRefEntry parameterRef="LASER_B4_Y_7"/>
          <ParameterRefEntry parameterRef="LASER_B5_X_7"/><ParameterRefEntry parameterRef="LASER_B5_Y_7"/><ParameterRefEntry parameterRef="LASER_B6_X_7"/><ParameterRefEntry parameterRef="LASER_B6_Y_7"/>
          <ParameterRefEntry parameterRef="LASER_B1_X_8"/><ParameterRefEntry parameterRef="LASER_B1_Y_8"/><ParameterRefEntry parameterRef="LASER_B2_X_8"/><ParameterRefEntry parameterRef="LASER_B2_Y_8"/>
          <ParameterRefEntry parameterRef="LASER_B3_X_8"/><ParameterRefEntry parameterRef="LASER_B3_Y_8"/><ParameterRefEntry parameterRef="LASER_B4_X_8"/><ParameterRefEntry parameterRef="LASER_B4_Y_8"/>
          <ParameterRefEntry parameterRef="LASER_B5_X_8"/><ParameterRefEntry parameterRef="LASER_B5_Y_8"/><ParameterRefEntry parameterRef="LASER_B6_X_8"/><ParameterRefEntry parameterRef="LASER_B6_Y_8"/>
          <ParameterRefEntry parameterRef="LASER_B1_X_9"/><ParameterRefEntry parameterRef="LASER_B1_Y_9"/><ParameterRefEntry parameterRef="LASER_B2_X_9"/><ParameterRefEntry parameterRef="LASER_B2_Y_9"/>
          <ParameterRefEntry parameterRef="LASER_B3_X_9"/><ParameterRefEntry parameterRef="LASER_B3_Y_9"/><ParameterRefEntry parameterRef="LASER_B4_X_9"/><ParameterRefEntry parameterRef="LASER_B4_Y_9"/>
          <ParameterRefEntry parameterRef="LASER_B5_X_9"/><ParameterRefEntry parameterRef="LASER_B5_Y_9"/><ParameterRefEntry parameterRef="LASER_B6_X_9"/><ParameterRefEntry parameterRef="LASER_B6_Y_9"/>
        </EntryList>
        <BaseContainer containerRef="Packet"><RestrictionCriteria><Comparison parameterRef="APID" value="130"/></RestrictionCriteria></BaseContainer>
      </SequenceContainer>
    </ContainerSet>
  </TelemetryMetaData>
</SpaceSystem>
