<?xml version="1.0" encoding="UTF-8"?>
<SpaceSystem xmlns="http://www.omg.org/spec/XTCE/20180204" name="Demosat">
  <TelemetryMetaData>
    <ParameterTypeSet>
      <IntegerParameterType name="Uint1" signed="false"><IntegerDataEncoding sizeInBits="1"/></IntegerParameterType>
      <IntegerParameterType name="Uint2" signed="false"><IntegerDataEncoding sizeInBits="2"/></IntegerParameterType>
      <IntegerParameterType name="Uint3" signed="false"><IntegerDataEncoding sizeInBits="3"/></IntegerParameterType>
      <IntegerParameterType name="Uint11" signed="false"><IntegerDataEncoding sizeInBits="11"/></IntegerParameterType>
      <IntegerParameterType name="Uint14" signed="false"><IntegerDataEncoding sizeInBits="14"/></IntegerParameterType>
      <IntegerParameterType name="Uint16" signed="false"><IntegerDataEncoding sizeInBits="16"/></IntegerParameterType>
      <IntegerParameterType name="Uint32" signed="false"><IntegerDataEncoding sizeInBits="32"/></IntegerParameterType>
      <EnumeratedParameterType name="Mode">
        <IntegerDataEncoding sizeInBits="8"/>
        <EnumerationList>
          <Enumeration value="0" label="OFF"/>
          <Enumeration value="1" label="TRACKING"/>
          <Enumeration value="2" label="BLINDED"/>
        </EnumerationList>
      </EnumeratedParameterType>
      <FloatParameterType name="QuaternionPart" sizeInBits="64">
        <IntegerDataEncoding sizeInBits="32" encoding="twosComplement">
          <DefaultCalibrator>
            <PolynomialCalibrator><Term coefficient="9.313225746154785e-10" exponent="1"/></PolynomialCalibrator>
          </DefaultCalibrator>
        </IntegerDataEncoding>
      </FloatParameterType>
    </ParameterTypeSet>
    <ParameterSet>
      <Parameter name="VERSION" parameterTypeRef="Uint3"/>
      <Parameter name="TYPE" parameterTypeRef="Uint1"/>
      <Parameter name="HAS_SECONDARY_HEADER" parameterTypeRef="Uint1"/>
      <Parameter name="APID" parameterTypeRef="Uint11"/>
      <Parameter name="SEQUENCE_FLAGS" parameterTypeRef="Uint2"/>
      <Parameter name="SEQUENCE_COUNT" parameterTypeRef="Uint14"/>
      <Parameter name="LENGTH" parameterTypeRef="Uint16"/>
      <Parameter name="SECONDS" parameterTypeRef="Uint32"/>
      <Parameter name="MICROSECONDS" parameterTypeRef="Uint32"/>
      <Parameter name="ST1_MODE" parameterTypeRef="Mode"/>
      <Parameter name="ST1_QX" parameterTypeRef="QuaternionPart"/>
      <Parameter name="ST1_QY" parameterTypeRef="QuaternionPart"/>
      <Parameter name="ST1_QZ" parameterTypeRef="QuaternionPart"/>
      <Parameter name="ST1_QW" parameterTypeRef="QuaternionPart"/>
      <Parameter name="ST2_MODE" parameterTypeRef="Mode"/>
      <Parameter name="ST2_QX" parameterTypeRef="QuaternionPart"/>
      <Parameter name="ST2_QY" parameterTypeRef="QuaternionPart"/>
      <Parameter name="ST2_QZ" parameterTypeRef="QuaternionPart"/>
      <Parameter name="ST2_QW" parameterTypeRef="QuaternionPart"/>
      <Parameter name="GYRO_A_0" parameterTypeRef="Uint16"/>
      <Parameter name="GYRO_B_0" parameterTypeRef="Uint16"/>
      <Parameter name="GYRO_C_0" parameterTypeRef="Uint16"/>
      <Parameter name="GYRO_D_0" parameterTypeRef="Uint16"/>
      <Parameter name="GYRO_A_1" parameterTypeRef="Uint16"/>
      <Parameter name="GYRO_B_1" parameterTypeRef="Uint16"/>
      <Parameter name="GYRO_C_1" parameterTypeRef="Uint16"/>
      <Parameter name="GYRO_D_1" parameterTypeRef="Uint16"/>
      <Parameter name="GYRO_A_2" parameterTypeRef="Uint16"/>
      <Parameter name="GYRO_B_2" parameterTypeRef="Uint16"/>
      <Parameter name="GYRO_C_2" parameterTypeRef="Uint16"/>
      <Parameter name="GYRO_D_2" parameterTypeRef="Uint16"/>
      <Parameter name="GYRO_A_3" parameterTypeRef="Uint16"/>
      <Parameter name="GYRO_B_3" parameterTypeRef="Uint16"/>
      <Parameter name="GYRO_C_3" parameterTypeRef="Uint16"/>
      <Parameter name="GYRO_D_3" parameterTypeRef="Uint16"/>
    </ParameterSet>
    <ContainerSet>
      <SequenceContainer name="Packet" abstract="true">
        <EntryList>
          <ParameterRefEntry parameterRef="VERSION"/>
          <ParameterRefEntry parameterRef="TYPE"/>
          <ParameterRefEntry parameterRef="HAS_SECONDARY_HEADER"/>
          <ParameterRefEntry parameterRef="APID"/>
          <ParameterRefEntry parameterRef="SEQUENCE_FLAGS"/>
          <ParameterRefEntry parameterRef="SEQUENCE_COUNT"/>
          <ParameterRefEntry parameterRef="LENGTH"/>
          <ParameterRefEntry parameterRef="SECONDS"/>
          <ParameterRefEntry parameterRef="MICROSECONDS"/>
        </EntryList>
      </SequenceContainer>
      <SequenceContainer name="Tracker1">
        <EntryList>
          <ParameterRefEntry parameterRef="ST1_MODE"/>
          <ParameterRefEntry parameterRef="ST1_QX"/>
          <ParameterRefEntry parameterRef="ST1_QY"/>
          <ParameterRefEntry parameterRef="ST1_QZ"/>
          <ParameterRefEntry parameterRef="ST1_QW"/>
        </EntryList>
        <BaseContainer containerRef="Packet">
          <RestrictionCriteria><Comparison parameterRef="APID" value="41"/></RestrictionCriteria>
        </BaseContainer>
      </SequenceContainer>
      <SequenceContainer name="Tracker2">
        <EntryList>
          <ParameterRefEntry parameterRef="ST2_MODE"/>
          <ParameterRefEntry parameterRef="ST2_QX"/>
          <ParameterRefEntry parameterRef="ST2_QY"/>
          <ParameterRefEntry parameterRef="ST2_QZ"/>
          <ParameterRefEntry parameterRef="ST2_QW"/>
        </EntryList>
        <BaseContainer containerRef="Packet">
          <RestrictionCriteria><Comparison parameterRef="APID" value="42"/></RestrictionCriteria>
        </BaseContainer>
      </SequenceContainer>
      <SequenceContainer name="Gyro">
        <EntryList>
          <ParameterRefEntry parameterRef="GYRO_A_0"/>
          <ParameterRefEntry parameterRef="GYRO_B_0"/>
          <ParameterRefEntry parameterRef="GYRO_C_0"/>
          <ParameterRefEntry parameterRef="GYRO_D_0"/>
          <ParameterRefEntry parameterRef="GYRO_A_1"/>
          <ParameterRefEntry parameterRef="GYRO_B_1"/>
          <ParameterRefEntry parameterRef="GYRO_C_1"/>
          <ParameterRefEntry parameterRef="GYRO_D_1"/>
          <ParameterRefEntry parameterRef="GYRO_A_2"/>
          <ParameterRefEntry parameterRef="GYRO_B_2"/>
          <ParameterRefEntry parameterRef="GYRO_C_2"/>
          <ParameterRefEntry parameterRef="GYRO_D_2"/>
          <ParameterRefEntry parameterRef="GYRO_A_3"/>
          <ParameterRefEntry parameterRef="GYRO_B_3"/>
          <ParameterRefEntry parameterRef="GYRO_C_3"/>
          <ParameterRefEntry parameterRef="GYRO_D_3"/>
        </EntryList>
        <BaseContainer containerRef="Packet">
          <RestrictionCriteria><Comparison parameterRef="APID" value="50"/></RestrictionCriteria>
        </BaseContainer>
      </SequenceContainer>
    </ContainerSet>
  </TelemetryMetaData>
</SpaceSystem>
