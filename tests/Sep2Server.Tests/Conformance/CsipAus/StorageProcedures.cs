namespace Sep2Server.Tests.Conformance.CsipAus;

/// <summary>The storage procedures of CSIP-AUS 1.3.</summary>
public sealed class StorageProcedures(StrictLab lab) : ProcedureTest(lab)
{
    public static TheoryData<Tester> Version13 => new(Tester.Device13, Tester.Aggregator13);

    [Theory]
    [MemberData(nameof(Version13))]
    public async Task S_STO_01_a_mirror_takes_readings_of_stored_energy(Tester tester)
    {
        var site = await RegisteredAsync(tester);
        Assert.Empty(await site.MirrorsAsync());
        var stored = new Measured(Uom: 72) { Kind = 12, Qualifier = 0 };
        var mirror = await site.MirrorAsync(TestedSite.NewMrid(), TestedSite.DerRoles, stored);
        await Api.PatchAsync($"/devices/{site.Id}", """{"postRate": 60}""");
        Assert.Equal(60, (await site.Client.GetAsync(mirror)).Number("postRate"));

        for (var minute = 0; minute < 4; minute++)
        {
            (
                await site.PostReadingsAsync(mirror, Rig.Now - 240 + (60 * minute), (stored, 5000 + (250 * minute)))
            ).Expect(201);
        }

        Assert.Equal([5000, 5250, 5500, 5750], await Api.ValuesAsync(site.Id, "quantity=storedWh"));
    }

    [Theory]
    [MemberData(nameof(Version13))]
    public async Task S_STO_02_storage_capabilities_and_settings_are_served_as_they_were_put(Tester tester)
    {
        var site = await RegisteredAsync(tester);

        await ReportStorageAsync(site);

        var device = $"{await Api.GetAsync($"/devices/{site.Id}")}";
        Assert.Contains("storageTargetW", device, StringComparison.Ordinal);
        Assert.Contains("\"minWh\": 0", device, StringComparison.Ordinal);
    }

    [Theory]
    [MemberData(nameof(Version13))]
    public async Task S_STO_03_a_storage_target_with_an_export_limit_is_received_started_and_completed(Tester tester)
    {
        var site = await AssignedAsync(tester);
        await ReportStorageAsync(site);
        await DefaultAsync("g", """ "expLimW": 1500""");
        Assert.Equal(
            "opModExpLimW=1500",
            Values(await site.Client.FollowAsync(await site.OnlyProgramAsync(), "DefaultDERControl"))
        );
        Assert.Empty(await site.ControlsAsync());

        var id = await ControlAsync(300, 300, """ "storageTargetW": 2500, "expLimW": 10000""");
        var control = Assert.Single(await site.ControlsAsync());
        Assert.Equal(("opModExpLimW=10000 opModStorageTargetW=2500", 0), (Values(control), control.Status()));
        await site.RespondAsync(control, 1, Rig.Now);
        Assert.Equal("delivered", await Api.DeliveryAsync(id, site.Id));

        Rig.Pass(320);
        var running = Assert.Single(await site.ControlsAsync());
        Assert.Equal((Values(control), 1), (Values(running), running.Status()));
        await site.RespondAsync(control, 2, Rig.Now);
        Assert.Equal("started", await Api.DeliveryAsync(id, site.Id));

        Rig.Pass(320);
        await site.RespondAsync(control, 3, Rig.Now);
        Assert.Equal("completed", await Api.DeliveryAsync(id, site.Id));
    }

    private static string Amounts(string prefix, params (string Name, int Value)[] amounts) =>
        string.Concat(
            amounts.Select(amount =>
                amount.Name.StartsWith("MinPF", StringComparison.Ordinal)
                    ? $"<{prefix}{amount.Name}><displacement>{amount.Value}</displacement><multiplier>-2</multiplier></{prefix}{amount.Name}>"
                    : $"<{prefix}{amount.Name}><multiplier>0</multiplier><value>{amount.Value}</value></{prefix}{amount.Name}>"
            )
        );

    private async Task ReportStorageAsync(TestedSite site)
    {
        (string, int)[] amounts =
        [
            ("MaxChargeRateW", 5000),
            ("MaxDischargeRateW", 5000),
            ("MaxVA", 5000),
            ("MaxVar", 5000),
            ("MaxVarNeg", 5000),
            ("MaxW", 5000),
            ("MaxWh", 10_000),
            ("MinPFOverExcited", 90),
            ("MinPFUnderExcited", 90),
        ];
        var namespaces = $"""xmlns="{Sep2Client.Namespace2018}" xmlns:aus="{site.Extension}" """;
        await RoundTripAsync(
            site.Client,
            $"<DERCapability {namespaces}><modesSupported>00000001</modesSupported>{Amounts("rtg", amounts)}<type>83</type>"
                + "<aus:doeModesSupported>01</aus:doeModesSupported><aus:vppModesSupported>01</aus:vppModesSupported></DERCapability>",
            site.Lfdi
        );
        await RoundTripAsync(
            site.Client,
            $"<DERSettings {namespaces}><modesEnabled>00000001</modesEnabled><setGradW>1000</setGradW>{Amounts("set", amounts)}"
                + $"<updatedTime>{Rig.Now}</updatedTime><aus:doeModesEnabled>01</aus:doeModesEnabled>"
                + $"<aus:vppModesEnabled>01</aus:vppModesEnabled>{Amounts("aus:set", ("MinWh", 0))}</DERSettings>",
            site.Lfdi
        );
    }
}
