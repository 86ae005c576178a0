using System.Text;

namespace Sep2Server.Tests.Csip;

public sealed class HttpRuleTests
{
    [Fact]
    public async Task Every_link_leads_to_a_resource_that_names_itself_and_answers_HEAD_alike()
    {
        await using var rig = await MemoryRig.StartAsync();
        var device = await Furnished.DeviceAsync(rig);

        var found = await Furnished.WalkAsync(device);

        foreach (var (href, resource) in found)
        {
            var (get, head) = (await device.SendAsync("GET", href), await device.SendAsync("HEAD", href));
            Assert.Equal(href, resource.Href());
            Assert.Equal(
                (200, "", get.Message.Content.Headers.ContentLength),
                (head.Status, head.Text, head.Message.Content.Headers.ContentLength)
            );
            Assert.All(
                resource
                    .Descendants()
                    .Where(link => link.Name.LocalName.EndsWith("ListLink", StringComparison.Ordinal)),
                link => Assert.Equal(found[link.Href()].Attr("all"), link.Attr("all"))
            );
        }

        Assert.Superset(
            new HashSet<string>
            {
                "Time",
                "Registration",
                "DERCapability",
                "DERSettings",
                "DERStatus",
                "DERAvailability",
                "DefaultDERControl",
                "DERControl",
                "DERCurve",
                "Response",
                "LogEvent",
                "MirrorUsagePoint",
                "UsagePoint",
                "ReadingType",
                "ReadingSet",
                "Reading",
            },
            found
                .Values.Select(resource =>
                    resource.Name.LocalName.Replace("DERControlResponse", "Response", StringComparison.Ordinal)
                )
                .ToHashSet()
        );
    }

    [Fact]
    public async Task Every_URI_and_its_content_survive_a_restart()
    {
        await using var rig = await MemoryRig.StartAsync();
        var device = await Furnished.DeviceAsync(rig);
        var before = await Furnished.WalkAsync(device);

        await rig.RestartAsync();

        Assert.Equal(
            before.ToDictionary(pair => pair.Key, pair => $"{pair.Value}"),
            (await Furnished.WalkAsync(device)).ToDictionary(pair => pair.Key, pair => $"{pair.Value}")
        );
    }

    [Theory]
    [InlineData("PUT", "/sep2/dcap", 405, "GET, HEAD")]
    [InlineData("DELETE", "/sep2/edev", 405, "GET, HEAD, POST")]
    [InlineData("PATCH", "/sep2/tm", 405, "GET, HEAD")]
    [InlineData("FOO", "/sep2/dcap", 501, "")]
    [InlineData("GET", "/sep2/nothing", 404, "")]
    [InlineData("GET", "/sep2//edev", 404, "")]
    [InlineData("GET", "/sep2/edev/000000000001", 404, "")]
    [InlineData("GET", "/api/v1/devices", 404, "")]
    [InlineData("GET", "/sep2/edev?s=-1", 400, "")]
    [InlineData("GET", "/sep2/edev?l=many", 400, "")]
    public async Task A_wrong_method_path_or_query_gets_its_status_and_an_Error(
        string method,
        string href,
        int status,
        string allow
    )
    {
        await using var rig = await MemoryRig.StartAsync();

        var answer = await (await rig.RegisterAsync("pv")).SendAsync(method, href);

        Assert.Equal(
            (status, "Error", allow),
            (answer.Status, answer.Xml.Name.LocalName, string.Join(", ", answer.Message.Content.Headers.Allow))
        );
    }

    [Theory]
    [InlineData("application/sep+xml; level=-S1", 200)]
    [InlineData("application/json, application/sep+xml;q=0.5", 200)]
    [InlineData("*/*", 200)]
    [InlineData("application/json", 406)]
    public async Task Accept_must_allow_an_encoding_that_is_served(string accept, int status)
    {
        await using var rig = await MemoryRig.StartAsync();

        var answer = await rig.NewClient()
            .SendAsync("GET", "/dcap", null, request =>
            {
                request.Headers.Accept.Clear();
                request.Headers.TryAddWithoutValidation("Accept", accept);
            });

        Assert.Equal(status, answer.Status);
    }

    [Theory]
    [InlineData("<!DOCTYPE a [<!ENTITY b 'c'>]><DERSettings xmlns='urn:ieee:std:2030.5:ns'/>", 0, "DTD")]
    [InlineData("<DERSettings><setGradW>1</setGradW>", 0, "")]
    [InlineData("<DERSettings><setGradW>1</setGradW><setGradW>2</setGradW></DERSettings>", 0, "setGradW")]
    [InlineData(
        "<DERSettings><setGradW>1</setGradW><setMaxW><multiplier>0</multiplier><value>44,3</value></setMaxW><updatedTime>1</updatedTime></DERSettings>",
        1,
        "44,3"
    )]
    [InlineData(
        "<DERSettings><setGradW>1</setGradW><setMaxW><multiplier>12</multiplier><value>4</value></setMaxW><updatedTime>1</updatedTime></DERSettings>",
        1,
        "multiplier"
    )]
    [InlineData("<DERStatus><readingTime>1</readingTime></DERStatus>", 0, "takes DERSettings")]
    [InlineData("", 0, "")]
    public async Task A_body_whose_meaning_is_unclear_is_refused_with_its_cause_and_changes_nothing(
        string body,
        int reasonCode,
        string cause
    )
    {
        await using var rig = await MemoryRig.StartAsync();
        var device = await rig.RegisterAsync("pv");
        var href = (await device.DerAsync()).Link("DERSettings");
        (await device.SendAsync("PUT", href, Documents.Settings(rig.Now))).Expect(204);

        (await device.SendAsync("PUT", href, body)).ExpectError(400, reasonCode, cause);

        Assert.Equal(4000, (await device.GetAsync(href)).Number("setMaxW/value"));
        Assert.Contains(rig.Log.Lines, line => line.Contains("Refused device:pv: PUT", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task An_oversized_body_is_refused_whether_or_not_it_states_its_length(bool chunked)
    {
        await using var rig = await SocketRig.StartAsync();
        var device = await rig.RegisterAsync("pv");

        var answer = await device.SendAsync(
            "PUT",
            (await device.DerAsync()).Link("DERSettings"),
            Documents.Settings(rig.Now) + new string(' ', 65_536),
            request => request.Headers.TransferEncodingChunked = chunked
        );

        answer.ExpectError(413, 2, "65536 bytes");
    }

    [Fact]
    public async Task A_body_of_another_media_type_is_refused()
    {
        await using var rig = await MemoryRig.StartAsync();

        var answer = await (await rig.RegisterAsync("pv")).SendAsync("POST", "/sep2/mup", null, request =>
            request.Content = new StringContent("{}", Encoding.UTF8, "application/json")
        );

        answer.ExpectError(415, 0, "application/sep+xml");
    }

    [Theory]
    [InlineData("Europe/Berlin", 3600, "2030-03-31T01:00:00Z", "2030-10-27T01:00:00Z", 3600)]
    [InlineData("Australia/Sydney", 36_000, "2029-10-06T16:00:00Z", "2030-04-06T16:00:00Z", 39_600)]
    [InlineData("Australia/Brisbane", 36_000, "1970-01-01T00:00:00Z", "1970-01-01T00:00:00Z", 36_000)]
    public async Task Time_gives_the_zone_and_its_running_or_next_summer(
        string zone,
        int tzOffset,
        DateTimeOffset dstStart,
        DateTimeOffset dstEnd,
        int localOffset
    )
    {
        await using var rig = await MemoryRig.StartAsync($"--Devices:TimeZone={zone}");
        var device = rig.NewClient();

        var time = await device.FollowAsync(await device.DcapAsync(), "Time");

        Assert.Equal(
            (rig.Now, rig.Now + localOffset, tzOffset),
            (time.Number("currentTime"), time.Number("localTime"), time.Number("tzOffset"))
        );
        Assert.Equal(
            (dstStart.ToUnixTimeSeconds(), dstEnd.ToUnixTimeSeconds()),
            (time.Number("dstStartTime"), time.Number("dstEndTime"))
        );
    }

    [Fact]
    public async Task Names_with_markup_stay_text()
    {
        await using var rig = await MemoryRig.StartAsync();
        await rig.Api.GroupAsync(
            "g",
            1,
            """ "name": "<a href=\"x\">&amp; Süd ]]> and much more than 32 characters" """
        );
        var device = await rig.RegisterAsync("pv", """ "groups": ["g"]""");

        Assert.Equal("<a href=\"x\">&amp; Süd ]]> and mu", (await device.ProgramsAsync())[1].Text("description"));
    }
}
