namespace Sep2Server.Tests.Csip;

/// <summary>A device with something in every resource, and a walk over all that it can reach.</summary>
internal static class Furnished
{
    public static async Task<Sep2Client> DeviceAsync(Rig rig, string profile = "csip")
    {
        await rig.Api.GroupAsync("feeder", 7);
        await rig.Api.CreateAsync(
            "/curves",
            """{"id": "vv", "mode": "voltVar", "points": [{"x": 92, "y": 44}, {"x": 108, "y": -44}]}"""
        );
        await rig.Api.PutAsync("/groups/feeder/default-control", """{"modes": {"voltVar": "vv", "maxLimWPct": 70}}""");
        var device = await rig.RegisterAsync("pv", $""" "groups": ["feeder"], "profile": "{profile}" """);
        await rig.Api.ControlAsync(""" "group": "feeder" """, 3600, """ "fixedWPct": 60""");
        await rig.Api.ControlAsync($""" "device": "pv", "start": "{rig.In(600)}" """, 300, """ "fixedWPct": 10""");

        (await device.RespondAsync((await device.ControlsAsync())[0], 1, rig.Now)).Expect(201);
        string[] reports =
        [
            Documents.Capability(),
            Documents.Settings(rig.Now),
            $"<DERStatus><readingTime>{rig.Now}</readingTime></DERStatus>",
            $"<DERAvailability><readingTime>{rig.Now}</readingTime></DERAvailability>",
        ];
        foreach (var report in reports)
        {
            (await device.ReportAsync(report)).Expect(204);
        }

        (
            await device.SendAsync(
                "POST",
                (await device.EndDeviceAsync()).Link("LogEventList"),
                Documents.LogEvent(rig.Now, 2)
            )
        ).Expect(201);
        await device.MirrorAsync(
            $"""
            <MirrorMeterReading><mRID>0A</mRID>
              <MirrorReadingSet><mRID>0B</mRID><timePeriod><duration>600</duration><start>{rig.Now
                - 600}</start></timePeriod><Reading><value>1</value></Reading><Reading><value>2</value></Reading></MirrorReadingSet>
              <Reading><value>3</value></Reading>{Documents.Type()}
            </MirrorMeterReading>
            """
        );
        return device;
    }

    /// <summary>Every resource by its URI. Lists are read whole. Reports that were never put are left out.</summary>
    public static async Task<Dictionary<string, XElement>> WalkAsync(Sep2Client client)
    {
        var (found, seen) = (new Dictionary<string, XElement>(), new HashSet<string> { "/sep2/dcap" });
        var open = new Queue<string>(seen);
        while (open.TryDequeue(out var href))
        {
            var answer = await client.SendAsync("GET", $"{href}?l=255");
            if (!answer.Text.Contains("Nothing has been put here yet", StringComparison.Ordinal))
            {
                found[href] = answer.Expect(200).Xml;
                foreach (
                    var next in found[href].Descendants().Attributes("href").Select(link => link.Value).Where(seen.Add)
                )
                {
                    open.Enqueue(next);
                }
            }
        }

        return found;
    }
}
