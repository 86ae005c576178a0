<?xml version="1.0" encoding="utf-8"?>
<!-- Smart Energy Profile 2.0 of 2013. No official schema was found: the facts come from bindings generated from it. -->
<edition xmlns="urn:sep2server:schema" xmlns:s="urn:sep2server:schema" xmlns:xs="http://www.w3.org/2001/XMLSchema"
         name="Sep2013" basedOn="Sep204" namespace="http://zigbee.org/sep"
         withoutRoots="DERControlResponse FlowReservationResponseResponse LoadShedAvailabilityList">
  <!-- No rates. -->
  <xs:attributeGroup name="Polled"/>
  <change type="DeviceInformation" without="pollRate"/>
  <change type="MirrorUsagePoint" without="postRate"/>

  <change type="AbstractDevice" without="lFDI">
    <xs:element name="LoadShedAvailabilityLink" type="LoadShedAvailabilityLink" minOccurs="0" s:replaces="LoadShedAvailabilityListLink"/>
  </change>

  <xs:complexType name="LoadShedAvailabilityLink"><xs:complexContent><xs:extension base="Link"/></xs:complexContent></xs:complexType>

  <change type="EndDevice" without="changedTime enabled"/>
  <change type="UsagePoint" without="deviceLFDI"/>
  <change type="LogEvent" without="details"/>

  <change type="DERProgram" base="IdentifiedObject"/>
  <change type="DERProgramList" base="List"/>
  <change type="DefaultDERControl" without="setESDelay setESHighFreq setESHighVolt setESLowFreq setESLowVolt
          setESRandomDelay setGradW setSoftGradW"/>
  <change type="DERCurve" without="openLoopTms"/>

  <change type="CurveData">
    <xs:element name="excitation" type="xs:byte" minOccurs="0" s:property="Excitation2013" s:before="xvalue"/>
  </change>

  <xs:complexType name="DERControlBase">
    <xs:sequence>
      <xs:element name="opModFixedFlow" type="SignedPercent" minOccurs="0"/>
      <xs:element name="opModFixedPF" type="PowerFactor" minOccurs="0"/>
      <xs:element name="opModFixedVAr" type="FixedVar" minOccurs="0" s:property="OpModFixedVar"/>
      <!-- Unsigned, unlike its later namesake. -->
      <xs:element name="opModFixedW" type="Percent" minOccurs="0" s:property="OpModFixedW2013"/>
      <xs:element name="opModFreqWatt" type="DERCurveLink" minOccurs="0"/>
      <xs:element name="opModHVRT" type="CurvePairType" minOccurs="0"/>
      <xs:element name="opModLVRT" type="CurvePairType" minOccurs="0"/>
      <xs:element name="opModVoltVAr" type="DERCurveLink" minOccurs="0" s:property="OpModVoltVar"/>
      <xs:element name="opModVoltWatt" type="DERCurveLink" minOccurs="0"/>
      <xs:element name="opModWattPF" type="DERCurveLink" minOccurs="0"/>
      <xs:element name="rampTms" type="xs:unsignedShort" minOccurs="0"/>
    </xs:sequence>
  </xs:complexType>

  <xs:complexType name="CurvePairType">
    <xs:sequence>
      <xs:element name="lowerLimit" type="DERCurveLink"/>
      <xs:element name="upperLimit" type="DERCurveLink"/>
    </xs:sequence>
  </xs:complexType>

  <change type="DERCapability" without="rtgAbnormalCategory rtgMaxChargeRateVA rtgMaxDischargeRateVA rtgNormalCategory
          rtgOverExcitedPF rtgOverExcitedW rtgUnderExcitedPF rtgUnderExcitedW">
    <xs:element name="rtgMaxChargeRate" type="ActivePower" minOccurs="0" s:replaces="rtgMaxChargeRateW" s:property="RtgMaxChargeRateW"/>
    <xs:element name="rtgMaxDischargeRate" type="ActivePower" minOccurs="0" s:replaces="rtgMaxDischargeRateW" s:property="RtgMaxDischargeRateW"/>
    <xs:element name="rtgMinPF" type="UnsignedFixedPointType" minOccurs="0" s:property="RtgMinPF2013"/>
    <xs:element name="rtgMinPFNeg" type="FixedPointType" minOccurs="0" s:property="RtgMinPFNeg2013"/>
    <xs:element name="rtgVAr" type="ReactivePower" minOccurs="0" s:replaces="rtgVar" s:property="RtgMaxVar"/>
    <xs:element name="rtgVArNeg" type="ReactivePower" minOccurs="0" s:replaces="rtgVarNeg" s:property="RtgMaxVarNeg"/>
  </change>

  <change type="DERSettings" without="modesEnabled setESDelay setESHighFreq setESHighVolt setESLowFreq setESLowVolt
          setESRandomDelay setMaxA setMaxAh setMaxChargeRateVA setMaxDischargeRateVA setMaxWh setSoftGradW">
    <xs:element name="setGenConnect" type="xs:boolean" minOccurs="0" s:before="setGradW"/>
    <xs:element name="setMaxChargeRate" type="ActivePower" minOccurs="0" s:replaces="setMaxChargeRateW" s:property="SetMaxChargeRateW"/>
    <xs:element name="setMaxDischargeRate" type="ActivePower" minOccurs="0" s:replaces="setMaxDischargeRateW" s:property="SetMaxDischargeRateW"/>
    <xs:element name="setMaxVAr" type="ReactivePower" minOccurs="0" s:replaces="setMaxVar" s:property="SetMaxVar"/>
    <xs:element name="setMaxVArNeg" type="ReactivePower" minOccurs="0" s:replaces="setMaxVarNeg" s:property="SetMaxVarNeg"/>
    <xs:element name="setMinPF" type="UnsignedFixedPointType" minOccurs="0" s:property="SetMinPF2013"/>
    <xs:element name="setMinPFNeg" type="FixedPointType" minOccurs="0" s:property="SetMinPFNeg2013"/>
    <xs:element name="setStorConnect" type="xs:boolean" minOccurs="0" s:before="setVRef"/>
  </change>

  <xs:complexType name="UnsignedFixedPointType">
    <xs:sequence>
      <xs:element name="multiplier" type="Exponent"/>
      <xs:element name="value" type="xs:unsignedShort" s:scaledBy="multiplier"/>
    </xs:sequence>
  </xs:complexType>

  <xs:complexType name="FixedPointType">
    <xs:sequence>
      <xs:element name="multiplier" type="Exponent"/>
      <xs:element name="value" type="xs:short" s:scaledBy="multiplier"/>
    </xs:sequence>
  </xs:complexType>

  <change type="DERAvailability">
    <xs:element name="statVArAvail" type="ReactivePower" minOccurs="0" s:replaces="statVarAvail" s:property="StatVarAvail"/>
  </change>

  <!-- One code, where later editions have a bitmap. -->
  <xs:complexType name="ConnectStatusType" s:class="ConnectStatus2013">
    <xs:sequence>
      <xs:element name="dateTime" type="UnixTime"/>
      <xs:element name="value" type="xs:unsignedByte"/>
    </xs:sequence>
  </xs:complexType>

  <!-- VOLTTRON's sample messages put 777 in these one-byte codes. The rest of such a report still holds. -->
  <change type="DERStatus">
    <xs:element name="genConnectStatus" type="ConnectStatusType" minOccurs="0" s:property="GenConnectStatus2013" s:dropIfOutOfRange="true"/>
    <xs:element name="storConnectStatus" type="ConnectStatusType" minOccurs="0" s:property="StorConnectStatus2013" s:dropIfOutOfRange="true"/>
    <xs:element name="inverterStatus" type="InverterStatusType" minOccurs="0" s:dropIfOutOfRange="true"/>
    <xs:element name="localControlModeStatus" type="LocalControlModeStatusType" minOccurs="0" s:dropIfOutOfRange="true"/>
  </change>
</edition>
