namespace Sep2Server.Tests.Dispatch;

public sealed class TotalTests
{
    [Fact]
    public async Task Stale_and_missing_data_lower_the_quality_and_are_never_zero()
    {
        await using var rig = await MemoryRig.StartAsync();
        await rig.Api.GroupAsync("vpp", 5);
        var (a, b) = (
            await rig.MeterAsync(await rig.MemberAsync("a", 1000)),
            await rig.MeterAsync(await rig.MemberAsync("b", 3000))
        );
        Assert.Equal(" bad 0", await PowerAsync(rig));

        await a(700, 0);
        Assert.Equal("700 questionable 25", await PowerAsync(rig));
        await b(-200, 0);
        Assert.Equal("500 good 100", await PowerAsync(rig));
        rig.Pass(1000);
        await b(-100, 0);
        Assert.Equal("600 questionable 75", await PowerAsync(rig));

        var history = await rig.Api.ItemsAsync($"/groups/vpp/history?from={rig.In(-1500)}&intervalSeconds=500");
        Assert.Equal(
            [" bad 0", "500 good 100", "500 good 100", "600 questionable 75"],
            history.Select(item => Text(item["w"]!))
        );
    }

    [Fact]
    public async Task A_site_meter_is_not_added_a_register_pair_is_and_the_future_is_not_the_present()
    {
        await using var rig = await MemoryRig.StartAsync();
        await rig.Api.GroupAsync("vpp", 5);
        var client = await rig.MemberAsync("a", 1000);
        var (outwards, inwards) = ($"{Guid.NewGuid():N}", $"{Guid.NewGuid():N}");
        var pair = await client.MirrorAsync(
            Documents.Register(outwards) + Documents.Register(inwards, flow: Documents.Forward)
        );
        var (site, export, import) = (
            await rig.MeterAsync(client, roleFlags: "0003"),
            rig.Poster(client, pair, outwards),
            rig.Poster(client, pair, inwards)
        );

        await Task.WhenAll(site(5000, 0), export(700, -10), import(0, -10), export(999, 7200));
        Assert.Equal("700 good 100", await PowerAsync(rig));

        await export(0, 0);
        Assert.Equal("700 good 100", await PowerAsync(rig));
        await Task.WhenAll(import(300, 0), import(1, 3600));
        Assert.Equal("-300 good 100", await PowerAsync(rig));
    }

    private static async Task<string> PowerAsync(Rig rig) => Text((await rig.Api.GetAsync("/groups/vpp/totals"))["w"]!);

    private static string Text(JsonNode total) => $"{total["value"]} {total["quality"]} {total["coveragePct"]}";
}
