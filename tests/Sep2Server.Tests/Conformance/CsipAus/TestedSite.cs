using Sep2.Pki;

namespace Sep2Server.Tests.Conformance.CsipAus;

/// <summary>The client's steps of a CSIP-AUS procedure, for one EndDevice.</summary>
/// <param name="Id">Its id in the API.</param>
/// <param name="Client">The device itself, or its aggregator.</param>
internal sealed record TestedSite(Tester Tester, string Id, Sep2Client Client, Lfdi Lfdi)
{
    public const string SiteRoles = "0003";
    public const string DerRoles = "0049";

    public bool HasAggregator => Tester is Tester.Aggregator12 or Tester.Aggregator13;

    public bool IsVersion13 => Tester is Tester.Device13 or Tester.Aggregator13;

    public string Profile => IsVersion13 ? "csip-aus-1.3" : "csip-aus-1.2";

    public string Extension => IsVersion13 ? "https://csipaus.org/ns/v1.3" : "https://csipaus.org/ns";

    public static string NewMrid() => $"{Guid.NewGuid():N}".ToUpperInvariant();

    public Task<XElement> EndDeviceAsync() => Client.EndDeviceAsync(Lfdi);

    public async Task<bool> IsListedAsync() =>
        (await Client.ItemsAsync(await Client.DcapAsync(), "EndDeviceList")).Exists(device =>
            device.Text("lFDI") == $"{Lfdi}"
        );

    public async Task<List<XElement>> AssignmentsAsync() =>
        await Client.ItemsAsync(await EndDeviceAsync(), "FunctionSetAssignmentsList");

    public async Task<XElement> OnlyProgramAsync() => Assert.Single(await Client.ProgramsAsync(Lfdi));

    public Task<List<XElement>> ControlsAsync() => Client.ControlsAsync(Lfdi);

    public async Task<List<XElement>> MirrorsAsync() =>
        await Client.ItemsAsync(await Client.DcapAsync(), "MirrorUsagePointList");

    /// <summary>Its EndDevice as a photovoltaic system posts it.</summary>
    public string Registration() =>
        Documents
            .EndDevice(Lfdi)
            .Replace("<lFDI>", "<deviceCategory>200000</deviceCategory><lFDI>", StringComparison.Ordinal);

    /// <summary>Puts an element of the extension at the end of a document.</summary>
    public string Extended(string xml, string name, string value) =>
        xml.Insert(xml.LastIndexOf('<'), $"<aus:{name}>{value}</aus:{name}>")
            .Insert(
                xml.IndexOf('>', StringComparison.Ordinal),
                $""" xmlns="{Sep2Client.Namespace2018}" xmlns:aus="{Extension}" """
            );

    public async Task<XmlAnswer> PutConnectionPointAsync(string id) =>
        await Client.SendAsync(
            "PUT",
            (await EndDeviceAsync()).Link("ConnectionPoint"),
            $"""<ConnectionPoint xmlns="{Extension}"><connectionPointId>{id}</connectionPointId></ConnectionPoint>"""
        );

    public Task<XmlAnswer> PostMirrorAsync(string mrid, string roles, params Measured[] registers) =>
        Client.SendAsync(
            "POST",
            "/sep2/mup",
            Documents.Mirror(mrid, Lfdi, string.Concat(registers.Select(register => register.Definition)), roles)
        );

    /// <summary>Posts a mirror, and checks that it is served as it was sent.</summary>
    /// <returns>Its URI.</returns>
    public async Task<string> MirrorAsync(string mrid, string roles, params Measured[] registers)
    {
        var answer = await PostMirrorAsync(mrid, roles, registers);
        Assert.True(answer.Status is 201 or 204, answer.Text);
        var served = await Client.GetAsync(answer.Location);
        Assert.Equal(
            (mrid, roles, $"{Lfdi}"),
            (served.Text("mRID"), served.Text("roleFlags"), served.Text("deviceLFDI"))
        );
        Assert.Equal(
            registers.Select(register => XElement.Parse(register.Definition).Flat()).Order(),
            served
                .Elements()
                .Where(child => child.Name.LocalName == "MirrorMeterReading")
                .Select(register => register.Flat())
                .Order()
        );
        return answer.Location;
    }

    /// <summary>Posts one list with a reading of a minute for each register.</summary>
    public Task<XmlAnswer> PostReadingsAsync(
        string mirror,
        long start,
        params (Measured Register, long Value)[] readings
    )
    {
        var items = readings.Select(reading =>
            $"<MirrorMeterReading><mRID>{reading.Register.Mrid}</mRID><Reading><timePeriod><duration>60</duration><start>{start}</start></timePeriod><value>{reading.Value}</value></Reading></MirrorMeterReading>"
        );
        return Client.SendAsync(
            "POST",
            mirror,
            $"""<MirrorMeterReadingList all="{readings.Length}" results="{readings.Length}">{string.Concat(items)}</MirrorMeterReadingList>"""
        );
    }

    public async Task RespondAsync(XElement control, int status, long time) =>
        (await Client.RespondAsync(control, status, time, Lfdi)).Expect(201);
}

/// <summary>A MirrorMeterReading in the forward direction. Unless it says otherwise, it has averages of power.</summary>
internal sealed record Measured(int Uom, int Multiplier = 0)
{
    public const int Watts = 38;
    public const int Vars = 63;
    public const int Hertz = 33;
    public const int Volts = 29;

    public string Mrid { get; init; } = TestedSite.NewMrid();

    public int Kind { get; init; } = 37;

    public int Qualifier { get; init; } = 2;

    public string Definition =>
        $"<MirrorMeterReading><mRID>{Mrid}</mRID><ReadingType><dataQualifier>{Qualifier}</dataQualifier><flowDirection>1</flowDirection><kind>{Kind}</kind><powerOfTenMultiplier>{Multiplier}</powerOfTenMultiplier><uom>{Uom}</uom></ReadingType></MirrorMeterReading>";
}
