namespace Sep2Server.Tests.Conformance.CsipAus;

public sealed class RegistrationProcedures(StrictLab lab) : ProcedureTest(lab)
{
    [Theory]
    [MemberData(nameof(Anyone))]
    public async Task S_ALL_01_a_preregistered_client_finds_the_time_its_mirrors_and_the_links_of_its_device(
        Tester tester
    )
    {
        var site = await RegisteredAsync(tester);

        await DiscoverAsync(site);
        var device = await site.EndDeviceAsync();

        Assert.Equal(site.Extension, device.Find("ConnectionPointLink")!.Name.NamespaceName);
        Assert.NotNull(device.Find("RegistrationLink"));
        await AssertReportLinksAsync(site);
    }

    [Theory]
    [MemberData(nameof(Anyone))]
    public async Task S_ALL_02_and_S_ALL_03_a_device_or_its_aggregator_registers_it_in_band(Tester tester)
    {
        var site = await UnregisteredAsync(tester);
        await DiscoverAsync(site);
        Assert.False(await site.IsListedAsync());

        var created = await site.Client.GetAsync(
            (await site.Client.SendAsync("POST", EndDeviceList, site.Registration())).Expect(201).Location
        );

        Assert.Equal(
            ($"{site.Lfdi}", $"{site.Lfdi.Sfdi.Value}", "200000"),
            (created.Text("lFDI"), created.Text("sFDI"), created.Text("deviceCategory"))
        );
        Assert.Equal(site.Extension, created.Find("ConnectionPointLink")!.Name.NamespaceName);
        await AssertReportLinksAsync(site);
    }

    [Theory]
    [MemberData(nameof(Devices))]
    public async Task S_ALL_05_clients_are_kept_apart_and_access_can_be_withdrawn(Tester tester)
    {
        var (a, b) = (await AssignedAsync(tester), await RegisteredAsync(tester, "b"));
        await JoinAsync(b, "g");
        var (mirrorOfA, registerOfB) = (TestedSite.NewMrid(), new Measured(Measured.Watts));
        Assert.Empty(await a.ControlsAsync());
        await a.MirrorAsync(mirrorOfA, TestedSite.DerRoles, new Measured(Measured.Watts));
        await b.MirrorAsync(TestedSite.NewMrid(), TestedSite.DerRoles, registerOfB);
        var status = $"<DERStatus><readingTime>{Rig.Now}</readingTime></DERStatus>";

        AssertRefused(await a.Client.SendAsync("GET", (await b.EndDeviceAsync()).Href()), 403, "another client's");
        AssertRefused(
            await a.Client.SendAsync("GET", (await b.OnlyProgramAsync()).Link("DERControlList")),
            403,
            "another client's"
        );
        AssertRefused(
            await a.Client.SendAsync("PUT", (await b.Client.DerAsync()).Link("DERStatus"), status),
            403,
            "another client's"
        );
        Assert.Equal(
            $"{a.Lfdi}",
            Assert.Single((await a.Client.GetAsync($"{EndDeviceList}?l=9")).Elements()).Text("lFDI")
        );
        AssertRefused(await a.PostMirrorAsync(mirrorOfA, TestedSite.DerRoles, registerOfB), 403, registerOfB.Mrid);

        var own = (await a.EndDeviceAsync()).Href();
        await Api.PatchAsync($"/devices/{a.Id}", """{"enabled": false}""");
        var list = await a.Client.GetAsync(EndDeviceList);
        Assert.Equal(("0", "0"), (list.Attr("all"), list.Attr("results")));
        AssertRefused(await a.Client.SendAsync("GET", own), 403, "disabled");
    }

    [Theory]
    [MemberData(nameof(Anyone))]
    public async Task S_ALL_51_and_S_OPT_01_a_registered_device_cannot_register_again(Tester tester)
    {
        var site = await RegisteredAsync(tester);
        await DiscoverAsync(site);
        await AssertReportLinksAsync(site);

        AssertRefused(await site.Client.SendAsync("POST", EndDeviceList, site.Registration()), 409, "already");

        await site.EndDeviceAsync();
    }

    [Theory]
    [MemberData(nameof(Devices))]
    public async Task S_ALL_52_a_client_cannot_register_the_LFDI_of_another_certificate(Tester tester)
    {
        var (a, b) = (await RegisteredAsync(tester), await UnregisteredAsync(tester, "b"));

        AssertRefused(await b.Client.SendAsync("POST", EndDeviceList, a.Registration()), 403, "certificate");

        Assert.False(await b.IsListedAsync());
    }

    [Theory]
    [MemberData(nameof(Anyone))]
    public async Task S_ALL_53_and_S_OPT_03_a_connection_point_is_put_found_at_its_Location_and_changed(Tester tester)
    {
        var site = await RegisteredAsync(tester);
        await DiscoverAsync(site);

        foreach (var nmi in new[] { "41020000002", "41020000026" })
        {
            var location = (await site.PutConnectionPointAsync(nmi)).Expect(204).Location;
            Assert.Equal(nmi, (await site.Client.GetAsync(location)).Text("connectionPointId"));
        }
    }

    [Theory]
    [MemberData(nameof(Anyone))]
    public async Task S_ALL_56_an_LFDI_that_is_not_hexadecimal_is_refused(Tester tester)
    {
        var site = await UnregisteredAsync(tester);
        await DiscoverAsync(site);
        Assert.False(await site.IsListedAsync());
        var notHex = site.Registration().Replace($"{site.Lfdi}", new('Z', 16), StringComparison.Ordinal);

        AssertRefused(await site.Client.SendAsync("POST", EndDeviceList, notHex), 400, "lFDI");

        Assert.False(await site.IsListedAsync());
    }

    [Theory]
    [MemberData(nameof(Anyone))]
    public async Task S_OPT_02_a_connection_point_that_is_no_NMI_is_refused_with_reason_1(Tester tester)
    {
        var site = await RegisteredAsync(tester);
        await DiscoverAsync(site);

        (await site.PutConnectionPointAsync("NOTAVALIDID")).ExpectError(400, 1, "NMI");
    }

    [Theory]
    [MemberData(nameof(Anyone))]
    public async Task S_OPT_04_the_registration_has_the_devices_PIN(Tester tester)
    {
        var site = await RegisteredAsync(tester);

        Assert.Equal(
            123455,
            (await site.Client.FollowAsync(await site.EndDeviceAsync(), "Registration")).Number("pIN")
        );
    }

    private static async Task AssertReportLinksAsync(TestedSite site)
    {
        var der = await site.Client.DerAsync(site.Lfdi);
        Assert.All(["DERCapability", "DERSettings", "DERStatus"], name =>
            Assert.StartsWith(der.Href(), der.Link(name), StringComparison.Ordinal)
        );
    }

    /// <summary>Reads what a client reads before it looks for its EndDevice.</summary>
    private async Task DiscoverAsync(TestedSite site)
    {
        var time = await site.Client.FollowAsync(await site.Client.DcapAsync(), "Time");
        Assert.Equal(
            (Rig.Now, Rig.Now),
            (time.Number("currentTime"), time.Number("localTime") - time.Number("tzOffset") - time.Number("dstOffset"))
        );
        Assert.Empty(await site.MirrorsAsync());
    }
}
