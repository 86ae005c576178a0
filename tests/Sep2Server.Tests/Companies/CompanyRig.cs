using System.Text.Json.Nodes;
using Sep2Server.Tests.Alarms;
using Sep2Server.Tests.Compliance;
using Sep2Server.Tests.Feed;

namespace Sep2Server.Tests.Companies;

/// <summary>
/// Two companies below a grid operator's group. Every name and text of a party starts with <c>alpha</c>, <c>beta</c> or
/// <c>dso</c>, so a trace of it can be searched for.
/// </summary>
internal static class CompanyRig
{
    public static async Task<MemoryRig> StartAsync(params string[] settings)
    {
        var rig = MemoryRig.Create([Receiver.Allowed, ComplianceRig.Grace, .. settings]);
        rig.Adjust = AlarmRig.MakeStepped;
        await rig.LaunchAsync();
        await rig.Api.GroupAsync("dso-top", 2);
        await rig.Api.GroupAsync("dso-feeder", 5);
        foreach (var company in new[] { "alpha", "beta" })
        {
            await rig.Api.GroupAsync(company, 20, """ "parent": "dso-top" """);
            await rig.Api.GroupAsync($"{company}-east", 15, $""" "parent": "{company}" """);
        }

        return rig;
    }

    /// <summary>The API as the holder of a new token uses it.</summary>
    /// <param name="fields">JSON without the braces.</param>
    public static async Task<Api> TokenAsync(this Rig rig, string id, string role, string fields)
    {
        var token = await rig.Api.CreateAsync("/tokens", $$"""{"id": "{{id}}", "role": "{{role}}", {{fields}}}""");
        return new(rig.Api.Http, () => (string)token["token"]!);
    }

    public static Task<Api> CompanyAsync(this Rig rig, string company, string role = "operator", string fields = "") =>
        rig.TokenAsync($"{company}-{role}", role, $""" "groups": ["{company}"]{fields}""");

    /// <summary>A battery of the company's, which the grid operator has also put on its feeder.</summary>
    public static Task<Sep2Client> PlantAsync(this Rig rig, string company) =>
        rig.RegisterAsync(
            $"{company}-pv",
            $$""" "groups": ["{{company}}-east", "dso-feeder"], "ratings": {"maxW": 10000, "maxChargeW": 10000}"""
        );

    /// <summary>Has the company make one of each thing, and its plant report.</summary>
    /// <param name="api">Its admin, who may bind.</param>
    public static async Task WorkAsync(this Rig rig, string company, Api api, Sep2Client plant, string webhookUrl)
    {
        await api.CreateAsync(
            "/webhooks",
            $$"""{"id": "{{company}}-hook", "url": "{{webhookUrl}}/{{company}}", "secret": "hush", "cursor": "oldest"}"""
        );
        await api.GroupAsync($"{company}-west", 30, $""" "parent": "{company}" """);
        await api.CreateAsync(
            "/devices",
            $$"""{"id": "{{company}}-ess", "lfdi": "{{rig.NewClient().Lfdi}}", "groups": ["{{company}}-west"]}"""
        );
        await api.PatchAsync($"/devices/{company}-pv", $$"""{"name": "{{company}} roof"}""");
        await api.PatchAsync($"/groups/{company}", $$"""{"name": "{{company}} energy"}""");
        await api.ControlAsync(
            $""" "id": "{company}-limit", "group": "{company}", "description": "{company} trade" """,
            3600,
            """ "maxLimWPct": 80"""
        );
        await api.ControlAsync($""" "id": "{company}-own", "device": "{company}-pv" """, 3600, """ "connect": true""");
        await api.CreateAsync(
            "/schedules",
            $$"""{"id": "{{company}}-day", "group": "{{company}}", "intervalSeconds": 900, "valuesW": [9000, 2000]}"""
        );
        var envelope =
            $$"""{"start": "{{rig.In(0)}}", "intervalSeconds": 900, "sites": [{"device": "{{company}}-ess", "expLimW": [5000]}]}""";
        (await api.SendAsync("POST", "/envelopes", envelope)).Expect(200);
        await rig.ReportAsync($"{company}-pv", "overVoltage", active: true);
        (
            await api.SendAsync(
                "POST",
                "/alarms/acknowledge",
                $$"""{"name": "overVoltage", "note": "{{company}} knows"}"""
            )
        ).Expect(200);
        (await plant.ReportAsync(Documents.Capability(watts: 1000))).Expect(204);
        await rig.StoreAsync($"{company}-pv", 1);
    }

    /// <summary>The status and the body, whatever its type. Of a workbook it is the sheet, since the rest has the time of day.</summary>
    /// <param name="path">From the server's root.</param>
    public static async Task<string> TextAsync(this Api api, string method, string path, string? body = null)
    {
        using var request = api.Request(method, "", body);
        request.RequestUri = new($"http://localhost{path}");
        using var response = await api.Http.SendAsync(request);
        if (
            response.Content.Headers.ContentType?.MediaType?.Contains("spreadsheetml", StringComparison.Ordinal) != true
        )
        {
            return $"{(int)response.StatusCode} {await response.Content.ReadAsStringAsync()}";
        }

        await using var workbook = new System.IO.Compression.ZipArchive(await response.Content.ReadAsStreamAsync());
        using var sheet = new StreamReader(await workbook.GetEntry("xl/worksheets/sheet1.xml")!.OpenAsync());
        return $"{(int)response.StatusCode} {await sheet.ReadToEndAsync()}";
    }

    public static async Task<string> IdsAsync(this Api api, string path, string field = "id") =>
        string.Join(' ', (await api.ItemsAsync(path)).Select(item => item[field]));

    /// <returns>The problem's detail.</returns>
    public static async Task<string> RefusedAsync(
        this Api api,
        string request,
        string? json,
        int status,
        string? field
    ) => (await api.SendAsync(request.Split(' ')[0], request.Split(' ')[1], json)).ExpectProblem(status, field);

    public static async Task<JsonNode> NowAsync(this Api api, string device) =>
        (await api.ItemsAsync($"/devices/{device}/timeline"))[0];
}
