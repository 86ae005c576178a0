namespace Sep2.Schema.Tests.Samples;

public sealed class ServerSampleTests
{
    private const string Direction = "server-sent";

    public static TheoryData<string, Edition, int, string> Messages =>
        new()
        {
            { "cactus-client-fixtures/dcap", Edition.CsipAus12, 0, "PollRate=60; EndDeviceListLink.All=2" },
            {
                "cactus-client-fixtures/edev-list-1",
                Edition.CsipAus12,
                0,
                "All=3; Results=2; EndDevice[1].SFDI=16726121139"
            },
            {
                "cactus-client-fixtures/edev-list-2",
                Edition.CsipAus12,
                0,
                "EndDevice[0].ConnectionPointLink.Href=/envoy-svc-static-36/edev/2/cp"
            },
            { "cactus-client-fixtures/edev-list-completely-empty", Edition.CsipAus12, 0, "All=0; Subscribable=1" },
            { "cactus-client-fixtures/edev-list-empty", Edition.CsipAus12, 0, "All=3; Results=0" },
            { "cactus-client-fixtures/error", Edition.CsipAus12, 0, "MaxRetryDuration=180; ReasonCode=2" },
            { "cactus-client-fixtures/mup-list-empty", Edition.CsipAus12, 0, ":MirrorUsagePointList; All=0" },
            { "envoy-fixtures/device_capability-devicecapability", Edition.Sep2018, 0, "EndDeviceListLink.Href=/edev" },
            {
                "envoy-fixtures/does-dercontrollist",
                Edition.Sep2018,
                0,
                "DERControl[0].RandomizeStart=180; DERControl[0].DERControlBase.OpModVoltWatt.Href=/derp/0/dc/3"
            },
            {
                "envoy-fixtures/does-derprogramlist",
                Edition.Sep2018,
                0,
                "DERProgram[0].MRID=01BE7A7E57; DERProgram[0].Primacy=2"
            },
            {
                "envoy-fixtures/end_device_resource-enddevicelist",
                Edition.Sep2018,
                0,
                "EndDevice[0].SFDI=987654321005"
            },
            {
                "envoy-fixtures/end_device_resource-functionsetassignmentslist",
                Edition.Sep2018,
                0,
                "FunctionSetAssignments[1].MRID=0ED30F5A0001"
            },
            {
                "envoy-fixtures/end_device_resource-registration",
                Edition.Sep2018,
                0,
                "PIN=123455; DateTimeRegistered=1364774400"
            },
            {
                "envoy-fixtures/meter_mirroring-meterreadinglist",
                Edition.Sep2018,
                1,
                "MeterReading[1].Description=Interval Readings for Gas"
            },
            {
                "envoy-fixtures/meter_mirroring-readinglist",
                Edition.Sep2018,
                0,
                "Reading[0].Value=9; Reading[23].Value=10; Reading[23].LocalID=17"
            },
            {
                "envoy-fixtures/meter_mirroring-readingsetlist",
                Edition.Sep2018,
                0,
                "ReadingSet[0].TimePeriod.Start=1341579365; ReadingSet[0].ReadingListLink.All=24"
            },
            { "envoy-fixtures/meter_mirroring-readingtype", Edition.Sep2018, 0, "PowerOfTenMultiplier=3; Uom=119" },
            {
                "envoy-fixtures/meter_mirroring-usagepointlist",
                Edition.Sep2018,
                0,
                "UsagePoint[0].RoleFlags=12; UsagePoint[1].ServiceCategoryKind=1"
            },
            {
                "envoy-fixtures/notification",
                Edition.Sep2018,
                1,
                "Resource:ReadingList; Resource.Reading[0].Value=1001"
            },
            {
                "envoy-fixtures/notification_doe",
                Edition.CsipAus13,
                0,
                "Resource.DERControl[0].DERControlBase.OpModImpLimW.Value=100; Resource.DERControl[0].DERControlBase.OpModStorageTargetW.Value=500"
            },
            {
                "envoy-fixtures/pricing-consumptiontariffintervallist",
                Edition.Sep2018,
                0,
                "ConsumptionTariffInterval[0].Price=113000; ConsumptionTariffInterval[0].ConsumptionBlock=1"
            },
            {
                "envoy-fixtures/pricing-ratecomponentlist",
                Edition.Sep2018,
                0,
                "RateComponent[0].FlowRateEndLimit.Value=400; RateComponent[0].TimeTariffIntervalListLink.All=5"
            },
            {
                "envoy-fixtures/pricing-tariffprofile",
                Edition.Sep2018,
                0,
                "Currency=840; PricePowerOfTenMultiplier=-6; RateCode=TOU-D-PEV Baseline 6"
            },
            {
                "envoy-fixtures/pricing-timetariffintervallist",
                Edition.Sep2018,
                0,
                "TimeTariffInterval[2].TouTier=3; TimeTariffInterval[4].Interval.Start=1357592400"
            },
            {
                "envoy-fixtures/pricing-readingtype",
                Edition.Sep2018,
                0,
                "IntervalLength=3600; TieredConsumptionBlocks=False; Uom=72"
            },
            {
                "py20305-capture/0001_downstream_GET_dcap_200",
                Edition.Sep2023,
                0,
                "DERProgramListLink.Href=/edev/1/fsa/1/derp"
            },
            {
                "py20305-capture/0002_downstream_GET_tm_200",
                Edition.Sep2023,
                0,
                "CurrentTime=1773768813; Quality=7; TzOffset=-21600"
            },
            {
                "py20305-capture/0003_downstream_GET_edev_200",
                Edition.Sep2023,
                0,
                "PollRate=300; EndDevice[0].LFDI=8A23EAFC6235ABD1BB7DD21FDDF3EF15B4B01179"
            },
            {
                "py20305-capture/0004_downstream_GET_der_200",
                Edition.Sep2023,
                0,
                "DER[0].DERSettingsLink.Href=/der/1/derg"
            },
            {
                "py20305-capture/0005_downstream_GET_edev_1_fsa_200",
                Edition.Sep2023,
                0,
                "FunctionSetAssignments[0].Description=Non-Topology"
            },
            {
                "py20305-capture/0006_downstream_GET_edev_1_fsa_1_derp_200",
                Edition.Sep2023,
                0,
                "PollRate=10; DERProgram[0].Primacy=25"
            },
            {
                "py20305-capture/0007_downstream_GET_edev_1_fsa_1_derp_1_dderc_200",
                Edition.Sep2023,
                0,
                "MRID=B56256854775E760EFBC75777A37A8E2; DERControlBase:DERControlBase"
            },
            {
                "py20305-capture/0008_downstream_GET_edev_1_fsa_1_derp_1_derc_200",
                Edition.Sep2023,
                0,
                "DERControl[0].ResponseRequired=07; DERControl[0].DERControlBase.OpModFixedPFInjectW.Displacement=950; DERControl[0].DERControlBase.OpModFixedPFInjectW.Excitation=False"
            },
            { "utility-via-ode/getDcap", Edition.CsipAus12, 0, "EndDeviceListLink.All=5; TimeLink.Href=/api/v2/tm" },
            { "utility-via-ode/getDerp_P-EQLDEV3_derc", Edition.CsipAus12, 0, ":DERControlList; Results=0" },
            {
                "utility-via-ode/getDerp_TESTPROG3_dderc",
                Edition.CsipAus12,
                1,
                "DERControlBase.OpModExpLimW.Value=15; DERControlBase.OpModExpLimW.Multiplier=2; DERControlBase.OpModEnergize=True"
            },
            {
                "utility-via-ode/getDerp_TESTPROG3_derc",
                Edition.CsipAus12,
                0,
                "DERControl[0].DERControlBase.OpModImpLimW.Value=3512; DERControl[0].DERControlBase.OpModExpLimW.Value=2512; DERControl[0].DERControlBase.OpModGenLimW.Multiplier=4"
            },
            {
                "utility-via-ode/getDerp_dderc_sapn",
                Edition.CsipAus12,
                0,
                "DERControlBase.OpModExpLimW.Value=1500; SetGradW=27"
            },
            {
                "utility-via-ode/getDerp_derc_sapn",
                Edition.CsipAus12,
                0,
                "DERControl[0].DERControlBase.OpModExpLimW.Value=10000; DERControl[2].DERControlBase.OpModExpLimW.Value=0"
            },
            { "utility-via-ode/getEdev", Edition.CsipAus12, 0, "Results=5; EndDevice[1].SFDI=201123460434" },
            {
                "utility-via-ode/getEdev_E-AGGREQL",
                Edition.CsipAus12,
                0,
                "SFDI=476530583793; SubscriptionListLink.All=0"
            },
            { "utility-via-ode/getEdev__EQLDEV3", Edition.CsipAus12, 0, "SFDI=173034634270; Enabled=True" },
            { "utility-via-ode/getEdev__EQLDEV3_der", Edition.CsipAus12, 0, "PollRate=301; DER[0].Subscribable=0" },
            {
                "utility-via-ode/getEdev__EQLDEV3_fsa",
                Edition.CsipAus12,
                0,
                "FunctionSetAssignments[0].Version=1; FunctionSetAssignments[1].Version=0"
            },
            { "utility-via-ode/getEdev__EQLDEV3_fsa_1_derp", Edition.CsipAus12, 0, "DERProgram[0].Primacy=102" },
            {
                "utility-via-ode/getEdev__EQLDEV3_fsa_2_derp",
                Edition.CsipAus12,
                0,
                "DERProgram[0].Primacy=1; DERProgram[0].DERControlListLink.All=5"
            },
            { "utility-via-ode/getEdev__EQLDEV3_rg", Edition.Sep2018, 0, "PIN=123455" },
            { "utility-via-ode/getEdev_cp_csipaus", Edition.CsipAus12, 0, "ConnectionPointId=1234567890" },
            {
                "utility-via-ode/getEdev_csipaus",
                Edition.CsipAus12,
                2,
                "EndDevice[1].SFDI=50044792964; EndDevice[2].ConnectionPointLink.Href=/edev/2/cp"
            },
            {
                "utility-via-ode/getEdev_csipaus_edev1",
                Edition.CsipAus12,
                1,
                "LFDI=12A4A4B406AD102E7421019135FFA2805235A21C; ConnectionPointLink.Href=/edev/1/cp"
            },
            {
                "utility-via-ode/getMup",
                Edition.CsipAus12,
                0,
                "MirrorUsagePoint[0].RoleFlags=49; MirrorUsagePoint[1].RoleFlags=03"
            },
            { "utility-via-ode/getTm", Edition.CsipAus12, 0, "DstOffset=3600; TzOffset=-25200" },
        };

    [Theory]
    [MemberData(nameof(Messages))]
    public void A_server_message_is_read_with_its_values(string name, Edition edition, int deviations, string values) =>
        Sample.Check(Direction, name, edition, deviations, values);

    [Fact]
    public void Every_message_has_a_row() =>
        Assert.Empty(Sample.Files(Direction).Except(Messages.Select(row => row.Data.Item1)));
}
