using System.Globalization;

namespace Sep2Server.Tests.Pricing;

/// <summary>The steps that the tests of prices share. Most use one tariff, <c>t</c>, for the group <c>g</c>.</summary>
internal static class PriceRig
{
    public static async Task<Sep2Client> SiteAsync(this Rig rig, string profile = "csip-aus-1.3")
    {
        await rig.Api.GroupAsync("g", 5);
        return await rig.RegisterAsync("site", $""" "groups": ["g"], "profile": "{profile}" """);
    }

    /// <param name="fields">JSON without the braces.</param>
    public static Task<JsonNode> TariffAsync(this Rig rig, string fields = "") =>
        rig.Api.CreateAsync(
            "/tariffs",
            $$"""{"id": "t", "group": "g", "currency": "AUD"{{(fields.Length > 0 ? ", " : "")}}{{fields}}}"""
        );

    /// <summary>The fields of a series, as JSON without the braces.</summary>
    public static string Series(this Rig rig, int startsIn, int seconds, string prices, string list = "importPrices") =>
        $""" "start": "{rig.In(startsIn)}", "intervalSeconds": {seconds}, "{list}": [{prices}]""";

    /// <returns>Whether anything changed.</returns>
    public static async Task<bool> ReviseAsync(this Rig rig, string fields, string tariff = "t") =>
        (bool)(await rig.Api.PutAsync($"/tariffs/{tariff}/prices", $"{{{fields}}}"))["changed"]!;

    public static async Task WithdrawAsync(this Rig rig, string query = "", string tariff = "t") =>
        (await rig.Api.SendAsync("DELETE", $"/tariffs/{tariff}/prices?{query}")).Expect(204);

    /// <summary>Such as <c>01-15T12:00 01-15T12:30 0.31</c>, in UTC.</summary>
    public static async Task<List<string>> PricesAsync(this Rig rig, string query = "") =>
        (await rig.Api.ItemsAsync($"/tariffs/t/prices?{query}")).ConvertAll(price =>
            $"{((string)price["start"]!)[5..16]} {((string)price["end"]!)[5..16]} {price["price"]!.ToJsonString()}"
        );

    public static async Task<List<XElement>> ProfilesAsync(this Sep2Client client)
    {
        var assignments = await client.ItemsAsync(await client.EndDeviceAsync(), "FunctionSetAssignmentsList");
        return assignments[0].Find("TariffProfileListLink") is null
            ? []
            : await client.ItemsAsync(assignments[0], "TariffProfileList");
    }

    /// <summary>The combined list of the client's only tariff.</summary>
    public static async Task<List<XElement>> IntervalsAsync(this Sep2Client client) =>
        await client.ItemsAsync(Assert.Single(await client.ProfilesAsync()), "CombinedTimeTariffIntervalList");

    /// <summary>The price of the first block in the summary, or null if it has none.</summary>
    public static string? Price(this XElement interval) =>
        interval.Text("ConsumptionTariffIntervalListSummary/ConsumptionTariffInterval/price");

    public static string Text(this decimal number) => number.ToString(CultureInfo.InvariantCulture);

    /// <summary>Leaves a tariff with history, and a Response to one of its prices.</summary>
    public static async Task FurnishSampleAsync(Rig rig)
    {
        var site = await rig.RegisterAsync("priced", """ "profile": "csip-aus-1.3" """);
        await rig.Api.CreateAsync(
            "/tariffs",
            $$"""{"id": "spot", "device": "priced", "currency": "EUR", "timeZone": "Europe/Berlin", "dailyCharge": 0.4, {{rig.Series(0, 1, string.Join(',', Enumerable.Repeat("0.3", 110)))}}}"""
        );
        (await site.RespondAsync((await site.IntervalsAsync())[0], 1, rig.Now)).Expect(201);
        rig.Pass(105);
        await rig.ReviseAsync(
            rig.Series(0, 3600, """[{"fromKWh": 0, "price": 0.3}, {"fromKWh": 100, "price": 0.35}]"""),
            "spot"
        );
    }
}
