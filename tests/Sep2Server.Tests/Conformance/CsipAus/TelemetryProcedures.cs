namespace Sep2Server.Tests.Conformance.CsipAus;

public sealed class TelemetryProcedures(StrictLab lab) : ProcedureTest(lab)
{
    [Theory]
    [MemberData(nameof(Anyone))]
    public async Task S_ALL_04_two_clients_each_have_five_controls_and_post_to_a_mirror_of_their_own(Tester tester)
    {
        TestedSite[] sites = [await RegisteredAsync(tester), await RegisteredAsync(tester, "b")];
        long[][] watts =
        [
            [1000, 1234, 0, -4567],
            [2000, 2234, 0, -8567],
        ];
        long[][] volts =
        [
            [241, 232, 233, 244],
            [243, 233, 234, 240],
        ];
        foreach (var site in sites)
        {
            for (var index = 1; index <= 5; index++)
            {
                await Api.ControlAsync(
                    $""" "device": "{site.Id}", "start": "{Rig.In(60 * index)}" """,
                    60,
                    """ "expLimW": 0"""
                );
            }
        }

        foreach (var (index, site) in sites.Index())
        {
            Assert.Equal(5, (await site.ControlsAsync()).Count);
            Assert.Empty(await site.MirrorsAsync());
            var (w, v) = (new Measured(Measured.Watts), new Measured(Measured.Volts));
            var mirror = await site.MirrorAsync(TestedSite.NewMrid(), TestedSite.DerRoles, w, v);
            for (var minute = 0; minute < 4; minute++)
            {
                (
                    await site.PostReadingsAsync(
                        mirror,
                        Rig.Now - 240 + (60 * minute),
                        (w, watts[index][minute]),
                        (v, volts[index][minute])
                    )
                ).Expect(201);
            }
        }

        foreach (var (index, site) in sites.Index())
        {
            Assert.Single(await site.MirrorsAsync());
            Assert.Equal(watts[index].Select(AsExport), await Api.ValuesAsync(site.Id));
            Assert.Equal(volts[index].Select(value => (double?)value), await Api.ValuesAsync(site.Id, "quantity=v"));
        }
    }

    [Theory]
    [MemberData(nameof(Anyone))]
    public async Task S_ALL_06_a_site_mirror_and_a_device_mirror_each_take_four_minutes_of_four_quantities(
        Tester tester
    )
    {
        var site = await RegisteredAsync(tester);
        Assert.Empty(await site.MirrorsAsync());

        foreach (var (roles, point) in new[] { (TestedSite.SiteRoles, "site"), (TestedSite.DerRoles, "der") })
        {
            Measured w = new(Measured.Watts),
                vars = new(Measured.Vars),
                hz = new(Measured.Hertz),
                v = new(Measured.Volts);
            var mirror = await site.MirrorAsync(TestedSite.NewMrid(), roles, w, vars, hz, v);
            for (var minute = 0; minute < 4; minute++)
            {
                Rig.Pass(60);
                (
                    await site.PostReadingsAsync(
                        mirror,
                        Rig.Now - 60,
                        (w, 5000 + (100 * minute)),
                        (vars, 1000 + (100 * minute)),
                        (hz, 50),
                        (v, 229 + minute)
                    )
                ).Expect(201);
            }

            Assert.Equal([-5000, -5100, -5200, -5300], await Api.ValuesAsync(site.Id, $"quantity=w&point={point}"));
            Assert.Equal([-1000, -1100, -1200, -1300], await Api.ValuesAsync(site.Id, $"quantity=var&point={point}"));
            Assert.Equal([50, 50, 50, 50], await Api.ValuesAsync(site.Id, $"quantity=hz&point={point}"));
            Assert.Equal([229, 230, 231, 232], await Api.ValuesAsync(site.Id, $"quantity=v&point={point}"));
        }
    }

    [Theory]
    [MemberData(nameof(Anyone))]
    public async Task S_ALL_07_repeated_mRIDs_overwrite_the_roles_a_reading_and_a_type(Tester tester)
    {
        var (site, mrid) = (await RegisteredAsync(tester), TestedSite.NewMrid());
        var (w, v) = (new Measured(Measured.Watts), new Measured(Measured.Volts));
        var mirror = await site.MirrorAsync(mrid, TestedSite.SiteRoles, w, v);
        Assert.Equal(mirror, await site.MirrorAsync(mrid, TestedSite.DerRoles, w, v));

        (await site.PostReadingsAsync(mirror, Rig.Now - 60, (w, 5000), (v, 240))).Expect(201);
        (await site.PostReadingsAsync(mirror, Rig.Now - 60, (w, 6000))).Expect(201);
        Assert.Equal([-6000], await Api.ValuesAsync(site.Id, "quantity=w&point=der"));

        Assert.Equal(mirror, await site.MirrorAsync(mrid, TestedSite.DerRoles, w with { Uom = Measured.Vars }, v));
    }

    [Theory]
    [MemberData(nameof(Anyone))]
    public async Task S_ALL_08_each_connection_bit_is_cleared_and_set_again(Tester tester)
    {
        var site = await RegisteredAsync(tester);

        foreach (var bits in new[] { 7, 6, 7, 5, 7, 3, 7 })
        {
            var status = await PutStatusAsync(site, "genConnectStatus", $"{bits:X2}");
            Assert.Equal((bits != 6, bits != 3), ((bool)status["connected"]!, (bool)status["operating"]!));
        }
    }

    [Theory]
    [MemberData(nameof(Anyone))]
    public async Task S_ALL_09_the_operational_mode_goes_from_off_to_on(Tester tester)
    {
        var site = await RegisteredAsync(tester);

        Assert.False((bool)(await PutStatusAsync(site, "operationalModeStatus", "1"))["operating"]!);
        Assert.True((bool)(await PutStatusAsync(site, "operationalModeStatus", "2"))["operating"]!);
    }

    [Theory]
    [MemberData(nameof(Anyone))]
    public async Task S_ALL_10_capability_and_settings_are_put_and_then_changed(Tester tester)
    {
        var site = await RegisteredAsync(tester);

        foreach (var (type, watts, gradient, modes) in new[] { (4, 10_000, 1000, "03"), (5, 11_000, 1100, "04") })
        {
            var capability =
                $"<DERCapability><modesSupported>{modes}</modesSupported><rtgMaxW><multiplier>0</multiplier><value>{watts}</value></rtgMaxW><type>{type}</type></DERCapability>";
            await RoundTripAsync(site.Client, site.Extended(capability, "doeModesSupported", modes), site.Lfdi);
            await RoundTripAsync(
                site.Client,
                site.Extended(Settings(watts, gradient, modes), "doeModesEnabled", modes),
                site.Lfdi
            );
        }
    }

    [Theory]
    [MemberData(nameof(Anyone))]
    public async Task S_ALL_47_a_large_limit_and_a_reading_are_scaled_and_a_value_beyond_Int48_is_refused(Tester tester)
    {
        var site = await AssignedAsync(tester);
        await ControlAsync(0, 60, """ "expLimW": 100000""");
        Assert.Equal(
            "opModExpLimW/multiplier=1 opModExpLimW/value=10000",
            Modes(Assert.Single(await site.ControlsAsync()))
        );

        var (tens, ones) = (new Measured(Measured.Watts, Multiplier: 1), new Measured(Measured.Watts));
        var ofSite = await site.MirrorAsync(TestedSite.NewMrid(), TestedSite.SiteRoles, tens);
        (await site.PostReadingsAsync(ofSite, Rig.Now - 60, (tens, 10_000))).Expect(201);
        var ofDer = await site.MirrorAsync(TestedSite.NewMrid(), TestedSite.DerRoles, ones);
        AssertRefused(await site.PostReadingsAsync(ofDer, Rig.Now - 60, (ones, 3_000_000_000_000_000)), 400, "value");

        Assert.Equal([-100_000], await Api.ValuesAsync(site.Id, "quantity=w&point=site"));
        Assert.Empty(await Api.ValuesAsync(site.Id, "quantity=w&point=der"));
    }

    [Fact]
    public async Task S_ALL_50_a_client_polls_responds_and_posts_each_minute_for_72_hours()
    {
        const int Minutes = 72 * 60;
        var (site, from) = (await AssignedAsync(Tester.Device12), Rig.In(0));
        var (w, v) = (new Measured(Measured.Watts), new Measured(Measured.Volts));
        var mirror = await site.MirrorAsync(TestedSite.NewMrid(), TestedSite.SiteRoles, w, v);

        for (var minute = 0; minute < Minutes; minute++)
        {
            var ordered = minute % 60 == 0 ? await ControlAsync(0, 3600, $""" "expLimW": {minute}""") : null;
            var control = Assert.Single(await site.ControlsAsync());
            Assert.Equal((1, $"opModExpLimW={minute / 60 * 60}"), (control.Status(), Values(control)));
            Assert.Single(await site.MirrorsAsync());
            if (ordered is not null)
            {
                await site.RespondAsync(control, 2, Rig.Now);
                Assert.Equal("started", await Api.DeliveryAsync(ordered, site.Id));
            }

            Rig.Pass(60);
            (
                await site.PostReadingsAsync(
                    mirror,
                    Rig.Now - 60,
                    (w, 2500 + (minute % 5 * 250)),
                    (v, 235 + (minute % 5))
                )
            ).Expect(201);
        }

        var hours = await Api.ItemsAsync(
            $"/devices/{site.Id}/aggregates?quantity=w&intervalSeconds=3600&from={from}&to={Rig.In(0)}"
        );
        Assert.Equal(Minutes, hours.Sum(hour => (int?)hour["count"]));
    }

    [Theory]
    [MemberData(nameof(Anyone))]
    public async Task S_ALL_55_settings_without_their_time_are_refused_and_whole_ones_keep_their_bitmaps(Tester tester)
    {
        var site = await RegisteredAsync(tester);
        var whole = site.Extended(Settings(10_000, 1000, "0C"), "doeModesEnabled", "03");
        var untimed = whole.Replace($"<updatedTime>{Rig.Now}</updatedTime>", "", StringComparison.Ordinal);

        AssertRefused(await site.Client.ReportAsync(untimed, site.Lfdi), 400, "updatedTime");
        await RoundTripAsync(site.Client, whole, site.Lfdi);
    }

    [Theory]
    [MemberData(nameof(Anyone))]
    public async Task S_OPT_05_a_mirrors_postRate_is_changed_and_changed_back(Tester tester)
    {
        var site = await RegisteredAsync(tester);
        var mirror = await site.MirrorAsync(TestedSite.NewMrid(), TestedSite.DerRoles, new Measured(Measured.Watts));

        foreach (var seconds in new[] { 60, 300 })
        {
            await Api.PatchAsync($"/devices/{site.Id}", $$"""{"postRate": {{seconds}}}""");
            Assert.Equal(seconds, (await site.Client.GetAsync(mirror)).Number("postRate"));
        }
    }

    // The procedures post in the forward direction, which is import.
    private static double? AsExport(long forward) => -forward;

    private string Settings(int watts, int gradient, string modes) =>
        $"<DERSettings><modesEnabled>{modes}</modesEnabled><setGradW>{gradient}</setGradW><setMaxW><multiplier>0</multiplier><value>{watts}</value></setMaxW><updatedTime>{Rig.Now}</updatedTime></DERSettings>";

    /// <returns>The status as the API gives it.</returns>
    private async Task<JsonNode> PutStatusAsync(TestedSite site, string element, string value)
    {
        await RoundTripAsync(
            site.Client,
            $"<DERStatus><{element}><dateTime>{Rig.Now}</dateTime><value>{value}</value></{element}><readingTime>{Rig.Now}</readingTime></DERStatus>",
            site.Lfdi
        );
        return (await Api.GetAsync($"/devices/{site.Id}"))["reported"]!["status"]!;
    }
}
