<?xml version="1.0" encoding="utf-8"?>
<!-- IEEE 2030.5-2023. Its extension wildcards are left out: readers pass over extensions anyway, and exi/sep-2023.xml adds them for EXI. -->
<edition xmlns="urn:sep2server:schema" xmlns:s="urn:sep2server:schema" xmlns:xs="http://www.w3.org/2001/XMLSchema"
         name="Sep2023" basedOn="Sep2018" schemaVer="2.2" withoutRoots="MirrorReadingSet">
  <!-- Fifteen new modes. -->
  <change type="DERControlBase">
    <xs:element name="opModDeltaVar" type="ReactivePowerDeltaControlType" minOccurs="0" s:after="opModConnect"/>
    <xs:element name="opModDeltaW" type="ActivePowerDeltaControlType" minOccurs="0" s:after="opModDeltaVar"/>
    <xs:element name="opModFixedV" type="SignedPerCentControlType" minOccurs="0" s:before="opModFixedVar"/>
    <xs:element name="opModGridConnectPermit" type="xs:boolean" minOccurs="0" s:after="opModFreqWatt"/>
    <xs:element name="opModIslandPermit" type="xs:boolean" minOccurs="0" s:after="opModHVRTMustTrip"/>
    <xs:element name="opModMaxLimPctVAAbsorb" type="PerCentControlType" minOccurs="0" s:before="opModMaxLimW"/>
    <xs:element name="opModMaxLimPctVAInject" type="PerCentControlType" minOccurs="0" s:before="opModMaxLimW"/>
    <xs:element name="opModMaxLimPctVarAbsorb" type="UnsignedFixedVarControlType" minOccurs="0" s:before="opModMaxLimW"/>
    <xs:element name="opModMaxLimPctVarInject" type="UnsignedFixedVarControlType" minOccurs="0" s:before="opModMaxLimW"/>
    <xs:element name="opModMaxLimPctWAbsorb" type="PerCentControlType" minOccurs="0" s:before="opModMaxLimW"/>
    <xs:element name="opModMaxLimVarAbsorb" type="UnsignedReactivePowerControlType" minOccurs="0" s:before="opModMaxLimW"/>
    <xs:element name="opModMaxLimVarInject" type="UnsignedReactivePowerControlType" minOccurs="0" s:before="opModMaxLimW"/>
    <xs:element name="opModMaxLimWAbsorb" type="UnsignedActivePowerControlType" minOccurs="0" s:before="opModTargetVar"/>
    <xs:element name="opModMaxLimWInject" type="UnsignedActivePowerControlType" minOccurs="0" s:before="opModTargetVar"/>
    <xs:element name="opModTargetV" type="VoltageRMSControlType" minOccurs="0" s:before="opModTargetVar"/>
  </change>

  <!-- W -->
  <xs:complexType name="UnsignedActivePower">
    <xs:sequence>
      <xs:element name="multiplier" type="Exponent"/>
      <xs:element name="value" type="xs:unsignedShort" s:scaledBy="multiplier"/>
    </xs:sequence>
  </xs:complexType>

  <!-- var -->
  <xs:complexType name="UnsignedReactivePower">
    <xs:sequence>
      <xs:element name="multiplier" type="Exponent"/>
      <xs:element name="value" type="xs:unsignedShort" s:scaledBy="multiplier"/>
    </xs:sequence>
  </xs:complexType>

  <xs:complexType name="UnsignedFixedVar">
    <xs:sequence>
      <xs:element name="refType" type="xs:unsignedByte"/>
      <xs:element name="value" type="Percent"/>
    </xs:sequence>
  </xs:complexType>

  <!-- Every mode but the switches can be disabled. -->
  <xs:attributeGroup name="Switchable">
    <xs:attribute name="disabled" type="xs:boolean" default="false" s:companion="true"/>
  </xs:attributeGroup>

  <change type="DERControlBase">
    <xs:element name="opModFixedPFAbsorbW" type="PowerFactorWithExcitationControlType" minOccurs="0"/>
    <xs:element name="opModFixedPFInjectW" type="PowerFactorWithExcitationControlType" minOccurs="0"/>
    <xs:element name="opModFixedVar" type="FixedVarControlType" minOccurs="0"/>
    <xs:element name="opModFixedW" type="SignedPerCentControlType" minOccurs="0"/>
    <xs:element name="opModMaxLimW" type="PerCentControlType" minOccurs="0"/>
    <xs:element name="opModTargetVar" type="ReactivePowerControlType" minOccurs="0"/>
    <xs:element name="opModTargetW" type="ActivePowerControlType" minOccurs="0"/>
  </change>

  <change type="DERCurveLink">
    <xs:attributeGroup ref="Switchable"/>
  </change>

  <change type="FreqDroopType">
    <xs:element name="pMin" type="ActivePower" minOccurs="0"/>
    <xs:attributeGroup ref="Switchable"/>
  </change>

  <xs:complexType name="PerCentControlType">
    <xs:simpleContent><xs:extension base="Percent"><xs:attributeGroup ref="Switchable"/></xs:extension></xs:simpleContent>
  </xs:complexType>

  <xs:complexType name="SignedPerCentControlType">
    <xs:simpleContent><xs:extension base="SignedPercent"><xs:attributeGroup ref="Switchable"/></xs:extension></xs:simpleContent>
  </xs:complexType>

  <xs:complexType name="ActivePowerControlType" s:class="ActivePower">
    <xs:complexContent><xs:extension base="ActivePower">
      <xs:attributeGroup ref="Switchable"/>
    </xs:extension></xs:complexContent>
  </xs:complexType>

  <xs:complexType name="ReactivePowerControlType" s:class="ReactivePower">
    <xs:complexContent><xs:extension base="ReactivePower">
      <xs:attributeGroup ref="Switchable"/>
    </xs:extension></xs:complexContent>
  </xs:complexType>

  <xs:complexType name="VoltageRMSControlType" s:class="VoltageRMS">
    <xs:complexContent><xs:extension base="VoltageRMS">
      <xs:attributeGroup ref="Switchable"/>
    </xs:extension></xs:complexContent>
  </xs:complexType>

  <xs:complexType name="FixedVarControlType" s:class="FixedVar">
    <xs:complexContent><xs:extension base="FixedVar">
      <xs:attributeGroup ref="Switchable"/>
    </xs:extension></xs:complexContent>
  </xs:complexType>

  <xs:complexType name="PowerFactorWithExcitationControlType" s:class="PowerFactorWithExcitation">
    <xs:complexContent><xs:extension base="PowerFactorWithExcitation">
      <xs:attributeGroup ref="Switchable"/>
    </xs:extension></xs:complexContent>
  </xs:complexType>

  <xs:complexType name="UnsignedActivePowerControlType" s:class="UnsignedActivePower">
    <xs:complexContent><xs:extension base="UnsignedActivePower">
      <xs:attributeGroup ref="Switchable"/>
    </xs:extension></xs:complexContent>
  </xs:complexType>

  <xs:complexType name="UnsignedReactivePowerControlType" s:class="UnsignedReactivePower">
    <xs:complexContent><xs:extension base="UnsignedReactivePower">
      <xs:attributeGroup ref="Switchable"/>
    </xs:extension></xs:complexContent>
  </xs:complexType>

  <xs:complexType name="UnsignedFixedVarControlType" s:class="UnsignedFixedVar">
    <xs:complexContent><xs:extension base="UnsignedFixedVar">
      <xs:attributeGroup ref="Switchable"/>
    </xs:extension></xs:complexContent>
  </xs:complexType>

  <xs:complexType name="ActivePowerDeltaControlType" s:class="ActivePower">
    <xs:complexContent><xs:extension base="ActivePower">
      <xs:attributeGroup ref="Switchable"/>
      <xs:attribute name="bidirectional" type="xs:unsignedByte" default="0" s:companion="true"/>
    </xs:extension></xs:complexContent>
  </xs:complexType>

  <xs:complexType name="ReactivePowerDeltaControlType" s:class="ReactivePower">
    <xs:complexContent><xs:extension base="ReactivePower">
      <xs:attributeGroup ref="Switchable"/>
      <xs:attribute name="bidirectional" type="xs:unsignedByte" default="0" s:companion="true"/>
    </xs:extension></xs:complexContent>
  </xs:complexType>

  <!-- A default control can draw responses, and a response names the modes that it is for. -->
  <change type="DefaultDERControl" base="RespondableSubscribableIdentifiedObject">
    <xs:element name="updatedTime" type="UnixTime" minOccurs="0"/>
  </change>

  <change type="DERControlResponse">
    <xs:element name="modesResponded" type="Hex4" minOccurs="0"/>
    <xs:element name="modesResponded2" type="Hex4" minOccurs="0"/>
  </change>

  <xs:element name="DefaultDERControlResponse" type="DefaultDERControlResponse"/>
  <xs:complexType name="DefaultDERControlResponse">
    <xs:complexContent><xs:extension base="Response">
      <xs:sequence>
        <xs:element name="defaultsResponded" type="Hex4"/>
        <xs:element name="modesResponded" type="Hex4"/>
        <xs:element name="modesResponded2" type="Hex4"/>
      </xs:sequence>
    </xs:extension></xs:complexContent>
  </xs:complexType>

  <!-- Reports. -->
  <change type="DERCapability">
    <xs:element name="modesSupported2" type="Hex4" minOccurs="0" s:after="modesSupported"/>
  </change>

  <change type="DERSettings">
    <xs:element name="modesEnabled2" type="Hex4" minOccurs="0" s:after="modesEnabled"/>
  </change>

  <change type="DERStatus">
    <xs:element name="connectStatus" type="ConnectStatusType2" minOccurs="0" s:after="alarmStatus"/>
  </change>

  <xs:complexType name="ConnectStatusType2">
    <xs:sequence>
      <xs:element name="dateTime" type="UnixTime"/>
      <xs:element name="value" type="Hex1"/>
    </xs:sequence>
  </xs:complexType>

  <change type="DERAvailability">
    <xs:element name="statVarAbsorbAvail" type="UnsignedReactivePower" minOccurs="0" s:before="statVarAvail"/>
    <xs:element name="statWAbsorbAvail" type="UnsignedActivePower" minOccurs="0" s:before="statWAvail"/>
  </change>

  <change type="DeviceInformation">
    <xs:element name="connectionPointID" type="Text32" minOccurs="0" s:before="DRLCCapabilities"/>
  </change>

  <change type="MirrorUsagePoint">
    <xs:element name="UsagePointLink" type="UsagePointLink" minOccurs="0"/>
    <xs:attributeGroup ref="Subscribable"/>
  </change>

  <change type="MirrorUsagePointList" base="SubscribableList"/>

  <change type="TariffProfile">
    <xs:element name="bindingPrices" type="xs:boolean" minOccurs="0" s:before="currency"/>
    <xs:element name="dateAnnounced" type="UnixTime" minOccurs="0" s:before="pricePowerOfTenMultiplier"/>
    <xs:element name="dateEffective" type="UnixTime" minOccurs="0" s:before="pricePowerOfTenMultiplier"/>
    <xs:element name="localPrice" type="xs:boolean" minOccurs="0" s:before="pricePowerOfTenMultiplier"/>
    <xs:element name="location" type="GeographicLocationType" minOccurs="0" s:before="pricePowerOfTenMultiplier"/>
    <xs:element name="rateCodeLong" type="Text42" minOccurs="0" s:before="RateComponentListLink"/>
    <xs:element name="retailer" type="Text20" minOccurs="0" s:before="serviceCategoryKind"/>
    <xs:element name="retailerLong" type="Text42" minOccurs="0" s:before="serviceCategoryKind"/>
    <xs:element name="tariffDescriptionExternalURI" type="xs:anyURI" minOccurs="0"/>
  </change>

  <xs:complexType name="GeographicLocationType">
    <xs:sequence>
      <xs:element name="country" type="Text2"/>
      <xs:element name="subdivision" type="Text3" minOccurs="0"/>
    </xs:sequence>
  </xs:complexType>

  <xs:simpleType name="Text2"><xs:restriction base="xs:string"><xs:maxLength value="2"/></xs:restriction></xs:simpleType>
  <xs:simpleType name="Text3"><xs:restriction base="xs:string"><xs:maxLength value="3"/></xs:restriction></xs:simpleType>

  <change type="Notification">
    <xs:element name="createdDateTime" type="UnixTime" minOccurs="0" s:before="newResourceURI"/>
  </change>

  <!-- Aggregation, proxies and components. -->
  <change type="AbstractDevice">
    <xs:element name="AggregatedDeviceListLink" type="AggregatedDeviceListLink" minOccurs="0" s:before="ConfigurationLink"/>
    <xs:element name="AggregationPriorityLink" type="AggregationPriorityLink" minOccurs="0" s:before="ConfigurationLink"/>
    <xs:element name="distribution" type="xs:unsignedByte" minOccurs="0" s:after="DeviceStatusLink"/>
    <xs:element name="phase" type="xs:unsignedByte" minOccurs="0" s:after="LogEventListLink"/>
  </change>

  <!-- What an EndDevice has in common with a ProxiedDevice. -->
  <xs:complexType name="ExternalDevice">
    <xs:complexContent><xs:extension base="AbstractDevice">
      <xs:sequence>
        <xs:element name="changedTime" type="UnixTime"/>
        <xs:element name="enabled" type="xs:boolean" minOccurs="0" default="true"/>
        <xs:element name="FlowReservationRequestListLink" type="FlowReservationRequestListLink" minOccurs="0"/>
        <xs:element name="FlowReservationResponseListLink" type="FlowReservationResponseListLink" minOccurs="0"/>
        <xs:element name="FunctionSetAssignmentsListLink" type="FunctionSetAssignmentsListLink" minOccurs="0"/>
        <xs:element name="postRate" type="xs:unsignedInt" minOccurs="0"/>
        <xs:element name="RegistrationLink" type="RegistrationLink" minOccurs="0"/>
      </xs:sequence>
    </xs:extension></xs:complexContent>
  </xs:complexType>

  <change type="EndDevice" base="ExternalDevice" without="changedTime enabled FlowReservationRequestListLink
          FlowReservationResponseListLink FunctionSetAssignmentsListLink postRate RegistrationLink">
    <xs:element name="ProxiedDeviceListLink" type="ProxiedDeviceListLink" minOccurs="0" s:before="SubscriptionListLink"/>
  </change>

  <change type="DER">
    <xs:element name="CurrentDERControlsLink" type="CurrentDERControlsLink" minOccurs="0" s:before="CurrentDERProgramLink"/>
    <xs:element name="DERComponentListLink" type="DERComponentListLink" minOccurs="0" s:before="DERSettingsLink"/>
  </change>

  <change type="SelfDevice">
    <xs:element name="ProxiedDeviceListLink" type="ProxiedDeviceListLink" minOccurs="0"/>
  </change>

  <xs:element name="AggregatedDevice" type="AggregatedDevice"/>
  <xs:complexType name="AggregatedDevice">
    <xs:complexContent><xs:extension base="Resource">
      <xs:sequence>
        <xs:element name="changedTime" type="UnixTime"/>
        <xs:element name="deviceCategory" type="Hex4" minOccurs="0"/>
        <xs:element name="enabled" type="xs:boolean" minOccurs="0"/>
        <xs:element name="lFDI" type="Lfdi"/>
        <xs:element name="sFDI" type="Sfdi"/>
      </xs:sequence>
    </xs:extension></xs:complexContent>
  </xs:complexType>

  <xs:element name="AggregatedDeviceList" type="AggregatedDeviceList"/>
  <xs:complexType name="AggregatedDeviceList">
    <xs:complexContent><xs:extension base="SubscribableList">
      <xs:sequence>
        <xs:element name="AggregatedDevice" type="AggregatedDevice" minOccurs="0" maxOccurs="unbounded"/>
      </xs:sequence>
      <xs:attributeGroup ref="Polled"/>
    </xs:extension></xs:complexContent>
  </xs:complexType>

  <xs:element name="AggregationPriority" type="AggregationPriority"/>
  <xs:complexType name="AggregationPriority">
    <xs:complexContent><xs:extension base="IdentifiedObject">
      <xs:sequence>
        <xs:element name="PriorityData" type="PriorityData" maxOccurs="unbounded"/>
      </xs:sequence>
    </xs:extension></xs:complexContent>
  </xs:complexType>

  <xs:complexType name="PriorityData">
    <xs:sequence>
      <xs:element name="lFDI" type="Lfdi"/>
    </xs:sequence>
  </xs:complexType>

  <xs:element name="ProxiedDevice" type="ProxiedDevice"/>
  <xs:complexType name="ProxiedDevice"><xs:complexContent><xs:extension base="ExternalDevice"/></xs:complexContent></xs:complexType>

  <xs:element name="ProxiedDeviceList" type="ProxiedDeviceList"/>
  <xs:complexType name="ProxiedDeviceList">
    <xs:complexContent><xs:extension base="SubscribableList">
      <xs:sequence>
        <xs:element name="ProxiedDevice" type="ProxiedDevice" minOccurs="0" maxOccurs="unbounded"/>
      </xs:sequence>
      <xs:attributeGroup ref="Polled"/>
    </xs:extension></xs:complexContent>
  </xs:complexType>

  <xs:complexType name="DERComponentBase">
    <xs:complexContent><xs:extension base="SubscribableResource">
      <xs:sequence>
        <xs:element name="AssociatedUsagePointLink" type="AssociatedUsagePointLink" minOccurs="0"/>
        <xs:element name="DERAvailabilityLink" type="DERAvailabilityLink" minOccurs="0"/>
        <xs:element name="DERCapabilityLink" type="DERCapabilityLink" minOccurs="0"/>
        <xs:element name="DERSettingsLink" type="DERSettingsLink" minOccurs="0"/>
        <xs:element name="DERStatusLink" type="DERStatusLink" minOccurs="0"/>
      </xs:sequence>
    </xs:extension></xs:complexContent>
  </xs:complexType>

  <xs:element name="DERComponent" type="DERComponent"/>
  <xs:complexType name="DERComponent">
    <xs:complexContent><xs:extension base="DERComponentBase">
      <xs:sequence>
        <xs:element name="lFDI" type="Lfdi"/>
      </xs:sequence>
    </xs:extension></xs:complexContent>
  </xs:complexType>

  <xs:element name="DERComponentList" type="DERComponentList"/>
  <xs:complexType name="DERComponentList">
    <xs:complexContent><xs:extension base="List">
      <xs:sequence>
        <xs:element name="DERComponent" type="DERComponent" minOccurs="0" maxOccurs="unbounded"/>
      </xs:sequence>
    </xs:extension></xs:complexContent>
  </xs:complexType>

  <!-- The modes in force, with their curves inline. -->
  <xs:element name="CurrentDERControls" type="CurrentDERControls"/>
  <xs:complexType name="CurrentDERControls">
    <xs:complexContent><xs:extension base="SubscribableResource">
      <xs:sequence>
        <xs:element name="opModConnect" type="xs:boolean" minOccurs="0"/>
        <xs:element name="opModDeltaVar" type="ReactivePowerDeltaControlType" minOccurs="0"/>
        <xs:element name="opModDeltaW" type="ActivePowerDeltaControlType" minOccurs="0"/>
        <xs:element name="opModEnergize" type="xs:boolean" minOccurs="0"/>
        <xs:element name="opModFixedPFAbsorbW" type="PowerFactorWithExcitationControlType" minOccurs="0"/>
        <xs:element name="opModFixedPFInjectW" type="PowerFactorWithExcitationControlType" minOccurs="0"/>
        <xs:element name="opModFixedV" type="SignedPerCentControlType" minOccurs="0"/>
        <xs:element name="opModFixedVar" type="FixedVarControlType" minOccurs="0"/>
        <xs:element name="opModFixedW" type="SignedPerCentControlType" minOccurs="0"/>
        <xs:element name="opModFreqDroop" type="FreqDroopType" minOccurs="0"/>
        <xs:element name="opModFreqWatt" type="DERCurveControlType" minOccurs="0"/>
        <xs:element name="opModGridConnectPermit" type="xs:boolean" minOccurs="0"/>
        <xs:element name="opModHFRTMayTrip" type="DERCurveControlType" minOccurs="0"/>
        <xs:element name="opModHFRTMustTrip" type="DERCurveControlType" minOccurs="0"/>
        <xs:element name="opModHVRTMayTrip" type="DERCurveControlType" minOccurs="0"/>
        <xs:element name="opModHVRTMomentaryCessation" type="DERCurveControlType" minOccurs="0"/>
        <xs:element name="opModHVRTMustTrip" type="DERCurveControlType" minOccurs="0"/>
        <xs:element name="opModIslandPermit" type="xs:boolean" minOccurs="0"/>
        <xs:element name="opModLFRTMayTrip" type="DERCurveControlType" minOccurs="0"/>
        <xs:element name="opModLFRTMustTrip" type="DERCurveControlType" minOccurs="0"/>
        <xs:element name="opModLVRTMayTrip" type="DERCurveControlType" minOccurs="0"/>
        <xs:element name="opModLVRTMomentaryCessation" type="DERCurveControlType" minOccurs="0"/>
        <xs:element name="opModLVRTMustTrip" type="DERCurveControlType" minOccurs="0"/>
        <xs:element name="opModMaxLimPctVAAbsorb" type="PerCentControlType" minOccurs="0"/>
        <xs:element name="opModMaxLimPctVAInject" type="PerCentControlType" minOccurs="0"/>
        <xs:element name="opModMaxLimPctVarAbsorb" type="UnsignedFixedVarControlType" minOccurs="0"/>
        <xs:element name="opModMaxLimPctVarInject" type="UnsignedFixedVarControlType" minOccurs="0"/>
        <xs:element name="opModMaxLimPctWAbsorb" type="PerCentControlType" minOccurs="0"/>
        <xs:element name="opModMaxLimVarAbsorb" type="UnsignedReactivePowerControlType" minOccurs="0"/>
        <xs:element name="opModMaxLimVarInject" type="UnsignedReactivePowerControlType" minOccurs="0"/>
        <xs:element name="opModMaxLimW" type="PerCentControlType" minOccurs="0"/>
        <xs:element name="opModMaxLimWAbsorb" type="UnsignedActivePowerControlType" minOccurs="0"/>
        <xs:element name="opModMaxLimWInject" type="UnsignedActivePowerControlType" minOccurs="0"/>
        <xs:element name="opModTargetV" type="VoltageRMSControlType" minOccurs="0"/>
        <xs:element name="opModTargetVar" type="ReactivePowerControlType" minOccurs="0"/>
        <xs:element name="opModTargetW" type="ActivePowerControlType" minOccurs="0"/>
        <xs:element name="opModVoltVar" type="DERCurveControlType" minOccurs="0"/>
        <xs:element name="opModVoltWatt" type="DERCurveControlType" minOccurs="0"/>
        <xs:element name="opModWattPF" type="DERCurveControlType" minOccurs="0"/>
        <xs:element name="opModWattVar" type="DERCurveControlType" minOccurs="0"/>
        <xs:element name="updatedTime" type="UnixTime"/>
      </xs:sequence>
    </xs:extension></xs:complexContent>
  </xs:complexType>

  <xs:complexType name="DERCurveControlType" s:class="DERCurve">
    <xs:complexContent><xs:extension base="DERCurve">
      <xs:attributeGroup ref="Switchable"/>
    </xs:extension></xs:complexContent>
  </xs:complexType>

  <!-- New links. -->
  <xs:complexType name="AggregatedDeviceListLink"><xs:complexContent><xs:extension base="ListLink"/></xs:complexContent></xs:complexType>
  <xs:complexType name="AggregationPriorityLink"><xs:complexContent><xs:extension base="Link"/></xs:complexContent></xs:complexType>
  <xs:complexType name="CurrentDERControlsLink"><xs:complexContent><xs:extension base="Link"/></xs:complexContent></xs:complexType>
  <xs:complexType name="DERComponentListLink"><xs:complexContent><xs:extension base="ListLink"/></xs:complexContent></xs:complexType>
  <xs:complexType name="ProxiedDeviceListLink"><xs:complexContent><xs:extension base="ListLink"/></xs:complexContent></xs:complexType>
  <xs:complexType name="UsagePointLink"><xs:complexContent><xs:extension base="Link"/></xs:complexContent></xs:complexType>

  <!-- What empty elements stand for. -->
  <change type="IdentifiedObject SubscribableIdentifiedObject RespondableSubscribableIdentifiedObject
          FunctionSetAssignments" defaults="version=0"/>
  <change type="DemandResponseProgram" defaults="availabilityUpdatePercentChangeThreshold=0"/>
  <change type="EndDeviceControl" defaults="overrideDuration=0"/>
  <change type="DeviceStatus" defaults="opState=0"/>
  <change type="RandomizableEvent" defaults="randomizeDuration=0 randomizeStart=0"/>
  <change type="DERCurve" defaults="autonomousVRefEnable=false"/>
  <change type="ReadingBase" defaults="consumptionBlock=0 qualityFlags=00 touTier=0"/>
  <change type="ReadingType" defaults="accumulationBehaviour=0 commodity=0 dataQualifier=0 flowDirection=0 kind=0
          numberOfConsumptionBlocks=0 numberOfTouTiers=0 phase=0 powerOfTenMultiplier=0 tieredConsumptionBlocks=false uom=0"/>
</edition>
