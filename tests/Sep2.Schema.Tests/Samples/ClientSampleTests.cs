namespace Sep2.Schema.Tests.Samples;

public sealed class ClientSampleTests
{
    private const string Direction = "client-sent";

    public static TheoryData<string, Edition, int, string> Messages =>
        new()
        {
            {
                "envoy-fixtures/end_device_resource-enddevice",
                Edition.Sep2018,
                0,
                "SFDI=987654321005; ChangedTime=1379905200; FunctionSetAssignmentsListLink.All=3"
            },
            {
                "envoy-fixtures/meter_mirroring-mirrormeterreading",
                Edition.Sep2018,
                0,
                "MRID=0800006CC8; MirrorReadingSet[0].TimePeriod.Duration=86400; MirrorReadingSet[0].Reading[0].Value=10"
            },
            {
                "envoy-fixtures/meter_mirroring-mirrorusagepoint",
                Edition.Sep2018,
                0,
                "RoleFlags=13; MirrorMeterReading[0].Reading.Value=125; MirrorMeterReading[0].ReadingType.PowerOfTenMultiplier=3"
            },
            {
                "envoy-fixtures/subscription",
                Edition.Sep2018,
                0,
                "SubscribedResource=/upt/0/mr/4/r; Level=+S1; Limit=1"
            },
            {
                "envoy-fixtures/subscription_condition",
                Edition.Sep2018,
                1,
                "Condition.LowerThreshold=100; Condition.UpperThreshold=200"
            },
            {
                "epri/DERAvailability",
                Edition.Sep204,
                0,
                "ReservePercent=40; StatVarAvail.Value=200; StatWAvail.Value=200"
            },
            {
                "epri/DERCapability",
                Edition.Sep204,
                0,
                "ModesSupported=01FFFD; RtgMaxA.Value=10; RtgMaxAh.Value=20; RtgMaxW.Value=2000; RtgMaxWh.Value=4000; RtgMinPF.Displacement=9; RtgMinPF.Multiplier=-1"
            },
            {
                "epri/DERSettings",
                Edition.Sep204,
                0,
                "ModesEnabled=1FFD; SetESDelay=600; SetESLowVolt=917; SetMaxW.Value=1800; SetMinPFNeg.Displacement=1; SetVRef.Value=480"
            },
            {
                "epri/DERStatus",
                Edition.Sep204,
                0,
                "InverterStatus.Value=4; StateOfChargeStatus.Value=70; StorConnectStatus.Value=0A"
            },
            {
                "ode-before-pr93/derCapability-1",
                Edition.CsipAus12,
                5,
                "RtgMaxVA.Value=525; RtgMaxVA.Multiplier=2; RtgMaxVarNeg.Value=-25; RtgMaxVarNeg.Multiplier=2; RtgMaxW.Value=50; RtgMaxW.Multiplier=3; DoeModesSupported=0F"
            },
            {
                "ode-before-pr93/derCapability-2",
                Edition.CsipAus12,
                4,
                "RtgMaxVar.Value=25; RtgMaxVar.Multiplier=2; Type=1"
            },
            {
                "ode-before-pr93/derSettings-1",
                Edition.CsipAus12,
                4,
                "UpdatedTime=1682475029; SetMaxVA.Value=525; SetMaxVA.Multiplier=2; DoeModesEnabled=0F"
            },
            {
                "ode-before-pr93/derStatus-1",
                Edition.Sep2018,
                1,
                "OperationalModeStatus.Value=2; GenConnectStatus.Value=01"
            },
            {
                "ode-before-pr93/derStatus-2",
                Edition.Sep2018,
                1,
                "StateOfChargeStatus.Value=50; StorageModeStatus.Value=0; StorConnectStatus.Value=01"
            },
            {
                "ode-before-pr93/mirrorMeterReading-1",
                Edition.Sep2018,
                5,
                "Description=Average W Reading - Phase A (Site); Reading.Value=1500; Reading.TimePeriod.Duration=300; ReadingType.FlowDirection=19"
            },
            {
                "ode-before-pr93/mirrorUsagePoint-3",
                Edition.Sep2018,
                4,
                "RoleFlags=49; MirrorMeterReading[1].ReadingType.Phase=64; MirrorMeterReading[1].Reading.Value=1500"
            },
            { "ode-current/connectionPoint-1", Edition.CsipAus12, 0, "ConnectionPointId=1234567890" },
            { "ode-current/derAvailabillity-1", Edition.Sep2018, 0, "ReadingTime=1514793600" },
            {
                "ode-current/derCapability-1",
                Edition.CsipAus12,
                0,
                "ModesSupported=00500088; RtgMaxVarNeg.Value=-2; RtgMinPFOverExcited.Displacement=900; RtgMinPFOverExcited.Multiplier=-3; DoeModesSupported=0F"
            },
            {
                "ode-current/derCapability-2",
                Edition.CsipAus12,
                0,
                "RtgMaxVA.Value=52; RtgMaxW.Value=50; RtgMaxW.Multiplier=3"
            },
            {
                "ode-current/derControlResponse-1",
                Edition.Sep2018,
                0,
                ":DERControlResponse; Status=1; Subject=DC1B27AC943B44AC87DAF7E162B6F6D4"
            },
            { "ode-current/derSettings-1", Edition.CsipAus12, 0, "SetGradW=1; SetMaxW.Value=50; DoeModesEnabled=0F" },
            { "ode-current/derStatus-1", Edition.Sep2018, 0, "GenConnectStatus.Value=01; ReadingTime=1682475028" },
            {
                "ode-current/derStatus-2",
                Edition.Sep2018,
                0,
                "StateOfChargeStatus.Value=50; OperationalModeStatus.Value=2"
            },
            {
                "ode-current/endDevice-1",
                Edition.Sep2018,
                0,
                "LFDI=B1857F74B5DA25E82E78BE34877221CB89D55F45; SFDI=476530583793; Enabled=True"
            },
            {
                "ode-current/mirrorMeterReading-1",
                Edition.Sep2018,
                0,
                "Reading.QualityFlags=0001; Reading.Value=1500; ReadingType.Uom=38"
            },
            {
                "ode-current/mirrorUsagePoint-1",
                Edition.Sep2018,
                0,
                "MRID=01E0F2357FF85E4B7EE6C60300057269; RoleFlags=03"
            },
            {
                "ode-current/mirrorUsagePoint-2",
                Edition.Sep2018,
                0,
                "DeviceLFDI=4075DE6031E562ACF4D9EAA765A5B2ED00057269; RoleFlags=49"
            },
            {
                "ode-current/mirrorUsagePoint-3",
                Edition.Sep2018,
                0,
                "MirrorMeterReading[0].ReadingType.Phase=128; MirrorMeterReading[1].MRID=AA00007302"
            },
            { "py20305-capture/0010_upstream_POST_rsps", Edition.Sep2018, 0, "Status=254; Subject=0F5CFC7812035770" },
            {
                "py20305-capture/0011_upstream_POST_mup",
                Edition.Sep2018,
                0,
                "RoleFlags=0008; MirrorMeterReading[2].ReadingType.PowerOfTenMultiplier=-3; MirrorMeterReading[6].ReadingType.Uom=5; PostRate=300"
            },
            {
                "py20305-capture/0012_upstream_PUT_der_1_dercap",
                Edition.Sep2018,
                0,
                "RtgMaxV.Value=5760; RtgMaxV.Multiplier=-1; RtgMaxVarNeg.Value=4400; Type=83"
            },
            {
                "py20305-capture/0013_upstream_PUT_der_1_derg",
                Edition.Sep2018,
                0,
                "ModesEnabled=000037BF; SetMaxW.Value=10000; SetMinPFUnderExcited.Displacement=850"
            },
            {
                "py20305-capture/0014_upstream_PUT_der_1_ders",
                Edition.Sep2018,
                0,
                "InverterStatus.Value=3; ManufacturerStatus.Value=NoErr"
            },
            { "py20305-capture/0015_upstream_PUT_der_1_dera", Edition.Sep2018, 0, "ReadingTime=1773768814" },
            {
                "volttron-2013/der.dera.PUT",
                Edition.Sep2013,
                0,
                "AvailabilityDuration=55036; ReservePercent=10000; StatWAvail.Multiplier=1"
            },
            {
                "volttron-2013/der.dercap.PUT",
                Edition.Sep2013,
                1,
                "RtgMaxA.Value=33; RtgMaxAh.Value=35; RtgMaxChargeRateW.Value=22; RtgMaxWh.Value=123; RtgMinPF2013.Value=1; Type=85"
            },
            {
                "volttron-2013/der.derg.PUT",
                Edition.Sep2013,
                0,
                "SetGradW=55000; SetMaxDischargeRateW.Value=4; SetMaxDischargeRateW.Multiplier=3; SetStorConnect=True"
            },
            {
                "volttron-2013/der.ders.PUT",
                Edition.Sep2013,
                4,
                "ReadingTime=1416270124; StateOfChargeStatus.Value=777"
            },
            {
                "volttron-2013/edev.di.PUT",
                Edition.Sep2013,
                0,
                "FunctionsImplemented=0145; MfID=37250; SwVer=9bc8e7b_modified"
            },
            { "volttron-2013/edev.dstat.PUT", Edition.Sep2013, 0, "ChangedTime=1416266460; OnCount=5" },
            {
                "volttron-2013/edev.ps.PUT",
                Edition.Sep2013,
                0,
                "PEVInfo.ChargingPowerNow.Value=3000; PEVInfo.EnergyRequestNow.Value=6100; PEVInfo.MaxForwardPower.Multiplier=3"
            },
            {
                "volttron-2013/mup.mmr.PUT",
                Edition.Sep2013,
                0,
                "Reading.Value=24; Reading.TimePeriod.Start=2216441; ReadingType.Uom=23"
            },
            {
                "volttron-2013/mup.mup.PUT",
                Edition.Sep2013,
                0,
                "DeviceLFDI=247BD68E3378FE57BA604E3C8BDF9E3F78A3D743; MirrorMeterReading[7].Reading.Value=128"
            },
            {
                "volttron-2013/mup.mup2.PUT",
                Edition.Sep2013,
                0,
                "MirrorMeterReading[0].Description=EnergyEXP; MirrorMeterReading[0].Reading.Value=128"
            },
        };

    [Theory]
    [MemberData(nameof(Messages))]
    public void A_client_message_is_read_with_its_values(string name, Edition edition, int deviations, string values) =>
        Sample.Check(Direction, name, edition, deviations, values);

    [Fact]
    public void Every_message_has_a_row() =>
        Assert.Empty(Sample.Files(Direction).Except(Messages.Select(row => row.Data.Item1)));
}
