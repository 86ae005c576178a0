using Microsoft.Extensions.DependencyInjection;
using Sep2.Fleet;

namespace Sep2Server.Tests.Dispatch;

/// <summary>Steps that the tests of dispatch, links and stations share. Their group is <c>vpp</c>.</summary>
internal static class Dispatching
{
    public static Task<Sep2Client> MemberAsync(
        this Rig rig,
        string id,
        long maxW,
        long maxChargeW = 0,
        string more = ""
    ) =>
        rig.RegisterAsync(
            id,
            $$""" "groups": ["vpp"], "ratings": {"maxW": {{maxW}}, "maxChargeW": {{maxChargeW}}}{{(more.Length > 0 ? ", " : "")}}{{more}}"""
        );

    public static Task<JsonNode> ScheduleAsync(this Rig rig, string fields) =>
        rig.Api.CreateAsync("/schedules", $$"""{"group": "vpp", {{fields}}}""");

    /// <summary>Lets time pass, and waits for the dispatcher to have seen it.</summary>
    public static Task ReviseAsync(this Rig rig, double seconds = 0)
    {
        rig.Pass(seconds);
        return rig.Services.GetRequiredService<Dispatcher>().ReviseAsync();
    }

    /// <summary>The value of a mode on the device's timeline, so many seconds from now.</summary>
    public static async Task<decimal?> ModeAsync(
        this Rig rig,
        string device,
        double seconds = 0,
        string mode = "targetW"
    ) =>
        (decimal?)
            (await rig.Api.ItemsAsync($"/devices/{device}/timeline?from={rig.In(seconds)}&to={rig.In(seconds + 1)}"))
                .SingleOrDefault()
                ?["modes"]![mode];

    /// <summary>Registers a battery of 50 kW in both directions, which reports its charge if one is given.</summary>
    public static async Task<Sep2Client> BatteryAsync(
        this Rig rig,
        string id,
        double? chargePct,
        long maxWh = 100_000,
        string more = ""
    )
    {
        var client = await rig.RegisterAsync(
            id,
            $$""" "groups": ["vpp"], "ratings": {"maxW": 50000, "maxChargeW": 50000, "maxWh": {{maxWh}}}{{(more.Length > 0 ? ", " : "")}}{{more}}"""
        );
        if (chargePct is { } known)
        {
            await rig.ReportChargeAsync(client, known);
        }

        return client;
    }

    /// <param name="seconds">When it was read, from now.</param>
    public static async Task ReportChargeAsync(this Rig rig, Sep2Client client, double chargePct, long seconds = 0)
    {
        var time = rig.Now + seconds;
        var answer = await client.ReportAsync(
            $"<DERStatus><readingTime>{time}</readingTime><stateOfChargeStatus><dateTime>{time}</dateTime><value>{chargePct * 100:F0}</value></stateOfChargeStatus></DERStatus>"
        );
        answer.Expect(204);
    }

    /// <summary>Posts a reading of real power on a new meter, and gives a way to post further ones.</summary>
    public static async Task<Func<long, double, Task>> MeterAsync(
        this Rig rig,
        Sep2Client client,
        int flow = Documents.Reverse,
        string roleFlags = "0049"
    )
    {
        var mrid = $"{Guid.NewGuid():N}";
        return rig.Poster(client, await client.MirrorAsync(Documents.Register(mrid, flow: flow), roleFlags), mrid);
    }

    public static Func<long, double, Task> Poster(this Rig rig, Sep2Client client, string mirror, string register) =>
        async (watts, seconds) =>
            (
                await client.SendAsync("POST", mirror, Documents.Reading(register, rig.Now + (long)seconds, watts))
            ).Expect(201);

    public static async Task<string[]> CsvAsync(this Rig rig, string path)
    {
        using var response = await rig.Api.Http.SendAsync(rig.Api.Request("GET", path));
        Assert.Equal("text/csv", response.Content.Headers.ContentType?.MediaType);
        return (await response.Content.ReadAsStringAsync()).Split("\r\n", StringSplitOptions.RemoveEmptyEntries);
    }
}
