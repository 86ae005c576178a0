<?xml version="1.0" encoding="utf-8"?>
<!-- Every name in the draft schema 2.0.4. EXI writes a name as its rank, so those that we do not model count too. -->
<exi xmlns="urn:sep2server:schema" edition="Sep204" schemaId="S1">
  <attributes>
    all href pollRate replyTo responseRequired results subscribable
  </attributes>

  <globalElements>
    AbstractDevice AccountBalance AccountBalanceLink AccountingUnit AccumulationBehaviourType
    ActiveBillingPeriodListLink ActiveCreditRegisterListLink ActiveDERControlListLink ActiveEndDeviceControlListLink
    ActiveFlowReservationListLink ActivePower ActiveProjectionReadingListLink ActiveSupplyInterruptionOverrideListLink
    ActiveTargetReadingListLink ActiveTextMessageListLink ActiveTimeTariffIntervalListLink AmpereHour ApparentPower
    ApplianceLoadReduction ApplianceLoadReductionType AppliedTargetReduction AssociatedDERProgramListLink
    AssociatedUsagePointLink BillingMeterReadingBase BillingPeriod BillingPeriodList BillingPeriodListLink
    BillingReading BillingReadingList BillingReadingListLink BillingReadingSet BillingReadingSetList
    BillingReadingSetListLink Charge ChargeKind CommodityType Condition Configuration ConfigurationLink
    ConnectStatusType ConsumptionBlockType ConsumptionTariffInterval ConsumptionTariffIntervalList
    ConsumptionTariffIntervalListLink CostKindType CreditRegister CreditRegisterList CreditRegisterListLink
    CreditStatusType CreditTypeChange CreditTypeType CurrencyCode CurrentDERProgramLink CurrentRMS CurveData
    CustomerAccount CustomerAccountLink CustomerAccountList CustomerAccountListLink CustomerAgreement
    CustomerAgreementList CustomerAgreementListLink DER DERAvailability DERAvailabilityLink DERCapability
    DERCapabilityLink DERControl DERControlBase DERControlList DERControlListLink DERControlResponse DERControlType
    DERCurve DERCurveLink DERCurveList DERCurveListLink DERCurveType DERLink DERList DERListLink DERProgram
    DERProgramLink DERProgramList DERProgramListLink DERSettings DERSettingsLink DERStatus DERStatusLink DERType
    DERUnitRefType DRLCCapabilities DataQualifierType DateTimeInterval DefaultDERControl DefaultDERControlLink
    DemandResponseProgram DemandResponseProgramLink DemandResponseProgramList DemandResponseProgramListLink
    DeviceCapability DeviceCapabilityLink DeviceCategoryType DeviceInformation DeviceInformationLink DeviceStatus
    DeviceStatusLink DrResponse DstRuleType DutyCycle EndDevice EndDeviceControl EndDeviceControlList
    EndDeviceControlListLink EndDeviceLink EndDeviceList EndDeviceListLink EnvironmentalCost Error Event EventStatus
    File FileLink FileList FileListLink FileStatus FileStatusLink FixedPointType FixedVar FlowDirectionType
    FlowReservationRequest FlowReservationRequestList FlowReservationRequestListLink FlowReservationResponse
    FlowReservationResponseList FlowReservationResponseListLink FlowReservationResponseResponse FreqDroopType
    FunctionSetAssignments FunctionSetAssignmentsBase FunctionSetAssignmentsList FunctionSetAssignmentsListLink
    HistoricalReading HistoricalReadingList HistoricalReadingListLink IEEE_802_15_4 IPAddr IPAddrList IPAddrListLink
    IPInterface IPInterfaceList IPInterfaceListLink IdentifiedObject InverterStatusType KindType LLInterface
    LLInterfaceList LLInterfaceListLink Link List ListLink LoadShedAvailability LoadShedAvailabilityList
    LoadShedAvailabilityListLink LocalControlModeStatusType LocaleType LogEvent LogEventList LogEventListLink
    ManufacturerStatusType MessagingProgram MessagingProgramList MessagingProgramListLink MeterReading
    MeterReadingBase MeterReadingLink MeterReadingList MeterReadingListLink MirrorMeterReading MirrorMeterReadingList
    MirrorReadingSet MirrorUsagePoint MirrorUsagePointList MirrorUsagePointListLink Neighbor NeighborList
    NeighborListLink Notification NotificationList NotificationListLink Offset OneHourRangeType
    OperationalModeStatusType PENType PEVInfo PINType PerCent PhaseCode PowerConfiguration PowerFactor
    PowerOfTenMultiplierType PowerSourceType PowerStatus PowerStatusLink PrepayModeType PrepayOperationStatus
    PrepayOperationStatusLink Prepayment PrepaymentLink PrepaymentList PrepaymentListLink PriceResponse
    PriceResponseCfg PriceResponseCfgList PriceResponseCfgListLink PrimacyType PriorityType ProjectionReading
    ProjectionReadingList ProjectionReadingListLink RPLInstance RPLInstanceList RPLInstanceListLink RPLSourceRoutes
    RPLSourceRoutesList RPLSourceRoutesListLink RandomizableEvent RateComponent RateComponentLink RateComponentList
    RateComponentListLink ReactivePower Reading ReadingBase ReadingLink ReadingList ReadingListLink ReadingSet
    ReadingSetBase ReadingSetList ReadingSetListLink ReadingType ReadingTypeLink RealEnergy Registration
    RegistrationLink RequestStatus Resource RespondableIdentifiedObject RespondableResource
    RespondableSubscribableIdentifiedObject Response ResponseList ResponseListLink ResponseSet ResponseSetList
    ResponseSetListLink RoleFlagsType SFDIType SelfDevice SelfDeviceLink ServiceChange ServiceKind ServiceStatusType
    ServiceSupplier ServiceSupplierLink ServiceSupplierList SetPoint SignedPerCent SignedRealEnergy
    StateOfChargeStatusType StorageModeStatusType SubscribableIdentifiedObject SubscribableList SubscribableResource
    Subscription SubscriptionBase SubscriptionList SubscriptionListLink SupplyInterruptionOverride
    SupplyInterruptionOverrideList SupplyInterruptionOverrideListLink SupportedLocale SupportedLocaleList
    SupportedLocaleListLink TOUType TargetReading TargetReadingList TargetReadingListLink TargetReduction
    TariffProfile TariffProfileLink TariffProfileList TariffProfileListLink Temperature TextMessage TextMessageList
    TextMessageListLink TextResponse Time TimeConfiguration TimeLink TimeOffsetType TimeTariffInterval
    TimeTariffIntervalList TimeTariffIntervalListLink TimeType UnitType UnitValueType UnsignedFixedPointType UomType
    UsagePoint UsagePointBase UsagePointLink UsagePointList UsagePointListLink VersionType VoltageRMS WattHour loWPAN
    mRIDType
  </globalElements>

  <!-- The names of the other elements and types. -->
  <otherNames>
    CRCerrors DODAGid DODAGroot DestAddress EUI64 HexBinary128 HexBinary16 HexBinary160 HexBinary32 HexBinary48
    HexBinary64 HexBinary8 Int16 Int32 Int48 Int64 Int8 LLAckNotRx LLCSMAFail LLFramesDropRx LLFramesDropTx LLFramesRx
    LLFramesTx LLMediaAccessFail LLOctetsRx LLOctetsTx LLRetryCount LLSecurityErrorRx MOP PRF RPLInstanceID
    SourceRoute String16 String192 String20 String32 String42 String6 SubscribableType UInt16 UInt32 UInt40 UInt48
    UInt64 UInt8 accumulationBehaviour activateTime address amount attributeIdentifier availabilityDuration
    availabilityUpdatePercentChangeThreshold availabilityUpdatePowerChangeThreshold availableCredit averageEnergy
    batteryInstallTime batteryStatus billLastPeriod billToDate calorificValue capabilityInfo changedTime
    chargingPowerNow commodity consumeThreshold consumptionBlock conversionFactor coolingOffset coolingSetpoint
    costKind costLevel createdDateTime creationTime creditAmount creditExpiryLevel creditStatus creditType
    creditTypeChange creditTypeInUse currency currentLocale currentPowerSource currentStatus currentTime curveType
    customerAccount customerName dBOF dBUF dataQualifier dateTime dateTimeRegistered description details
    deviceCategory deviceLFDI displacement drProgramMandatory dstEndRule dstEndTime dstOffset dstStartRule
    dstStartTime duration durationRequested effectiveTime email emergencyCredit emergencyCreditStatus enabled encoding
    endDeviceLFDI energyAvailable energyRequestNow energyRequested energyUnit estimatedChargeRemaining
    estimatedTimeRemaining extendedData fileURI flags flowDirection flowRateEndLimit flowRateStartLimit functionSet
    functionsImplemented genConnectStatus groundedFlag heatingOffset heatingSetpoint ifDescr ifHighSpeed
    ifInBroadcastPkts ifInDiscards ifInErrors ifInMulticastPkts ifInOctets ifInUcastPkts ifInUnknownProtos ifIndex
    ifMtu ifName ifOperStatus ifOutBroadcastPkts ifOutDiscards ifOutErrors ifOutMulticastPkts ifOutOctets
    ifOutUcastPkts ifPromiscuousMode ifSpeed ifType interval intervalLength intervalRequested inverterStatus isChild
    kOF kUF kind lFDI lastResetTime lastUpdateTime lastUpdatedTime level limit linkLayerType linkQuality
    loadAdjustmentPercentageOffset loadPercent loadShedDeviceCategory loadShiftForward localControlModeStatus localID
    localTime locale logEventCode logEventID logEventPEN lowChargeThreshold lowCreditWarningLevel
    lowEmergencyCreditWarningLevel lowerThreshold mRID manufacturerStatus maxChargeDuration maxDemand maxForwardPower
    maxNumberOfIntervals maxReductionThreshold maxRetryDuration mfDate mfHwVer mfID mfInfo mfModel mfSerNum mfVer
    minimumChargingDuration modesEnabled modesSupported monetaryUnit multiplier newResourceURI newStatus newType
    nextRequestAttempt nextUpdateTime normalValue notificationURI numCostLevels numberOfConsumptionBlocks
    numberOfTouTiers octetsRx octetsTx onCount opModConnect opModEnergize opModFixedPF opModFixedVar opModFixedW
    opModFreqDroop opModFreqWatt opModHFRTMustTrip opModHVRTMomentaryCessation opModHVRTMustTrip opModLFRTMustTrip
    opModLVRTMomentaryCessation opModLVRTMustTrip opModMaxLimW opModTargetVar opModTargetW opModVoltVar opModVoltWatt
    opModWattPF opModWattVar opState opTime openLoopTms operationalModeStatus optionsImplemented originator
    overrideDuration pIN packetsRx packetsTx phase phone postRate potentiallySuperseded potentiallySupersededTime
    powerAvailable powerOfTenMultiplier powerRequested prepayMode price pricePowerOfTenMultiplier primacy primaryPower
    priority profileID providerID quality qualityFlags rampDecTms rampIncTms rampPT1Tms rampTms randomizeDuration
    randomizeStart rank rateCode readingTime reason reasonCode refType request503Count requestFailCount requestStatus
    reserveChargePercent reservePercent roleFlags rtgA rtgAbnormalCategory rtgAh rtgMaxChargeRateVA rtgMaxChargeRateW
    rtgMaxDischargeRateVA rtgMaxDischargeRateW rtgMinPF rtgMinPFNeg rtgNormalCategory rtgOverExcitedPF rtgOverExcitedW
    rtgUnderExcitedPF rtgUnderExcitedW rtgVA rtgVar rtgVarNeg rtgW rtgWh rxFragError sFDI secondaryPower
    serviceAccount serviceCategoryKind serviceChange serviceLocation serviceStatus sessionTimeOnBattery setESDelay
    setESHighFreq setESHighVolt setESLowFreq setESLowVolt setESRandomDelay setGradW setMaxA setMaxAh
    setMaxChargeRateVA setMaxChargeRateW setMaxDischargeRateVA setMaxDischargeRateW setMaxVA setMaxVar setMaxVarNeg
    setMaxW setMaxWh setMinPF setMinPFNeg setSoftGradW setVRef setVRefOfs sheddablePercent sheddablePower shortAddress
    size start startTime startValue statVarAvail statWAvail stateOfChargeStatus status statusTime statusTimeStamp
    storConnectStatus storageModeStatus subIntervalLength subject subscribedResource subscriptionURI supplyLimit
    swActTime swVer targetStateOfCharge textMessage tieredConsumptionBlocks timeChargeIsNeeded timeChargingStatusPEV
    timePeriod token totalTimeOnBattery touTier type tzOffset unit uom updatedTime upperThreshold userDeviceName value
    version versionNumber web xMultiplier xvalue yMultiplier yRefType yvalue
  </otherNames>
</exi>
