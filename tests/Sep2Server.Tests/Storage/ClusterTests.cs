using Microsoft.Extensions.DependencyInjection;
using Sep2.Fleet;
using Sep2.Pki;
using Sep2.Storage;
using Sep2Server.Cluster;
using Sep2Server.Tests.Certificates;
using Sep2Server.Tests.Dispatch;

namespace Sep2Server.Tests.Storage;

/// <summary>Two nodes in this process. Their clocks stand still, so each test beats for them.</summary>
public sealed class ClusterTests : IAsyncLifetime
{
    private readonly ScratchSchema _schema = new();
    private MemoryRig[] _nodes = [];

    private MemoryRig One => _nodes[0];

    private MemoryRig Other => _nodes[1];

    public async ValueTask InitializeAsync()
    {
        string[] settings =
        [
            $"--Storage:Postgres={_schema.ConnectionString}",
            "--Devices:Registration=in-band",
            Receiver.Allowed,
        ];
        _nodes = await Task.WhenAll(Enumerable.Range(0, 2).Select(_ => Task.Run(() => MemoryRig.StartAsync(settings))));
        foreach (var node in Enumerable.Repeat(_nodes, 3).SelectMany(round => round))
        {
            await node.Services.GetRequiredService<Membership>().BeatAsync();
        }

        await One.Api.GroupAsync("vpp", 5);
    }

    public async ValueTask DisposeAsync()
    {
        await Task.WhenAll(_nodes.Select(node => node.DisposeAsync().AsTask()));
        _schema.Dispose();
    }

    [Fact]
    public async Task A_device_goes_on_at_one_node_with_what_it_has_just_made_at_the_other()
    {
        const string Register = "0000000000000000000000000000000A";
        for (var round = 0; round < 5; round++)
        {
            var here = One.NewClient();
            var there = Other.ClientWith(here.Lfdi);
            await there.GetAsync(
                (await here.SendAsync("POST", "/sep2/edev", Documents.EndDevice(here.Lfdi))).Expect(201).Location!
            );
            var mirror = await there.MirrorAsync(Documents.Register(Register));
            await here.GetAsync(mirror);
            await One.Poster(here, mirror, Register)(round, 0);
            Assert.Equal(
                [round],
                await Other.Api.ValuesAsync(
                    (string)
                        (await Other.Api.ItemsAsync("/devices")).Single(device =>
                            (string?)device["lfdi"] == $"{here.Lfdi}"
                        )["id"]!
                )
            );
        }

        Assert.Equal(2L, _schema.Run("select count(*) from qrtz_triggers"));
    }

    [Fact]
    public async Task Schedules_taken_by_both_nodes_at_once_leave_one_share_for_each_member()
    {
        await Task.WhenAll(One.MemberAsync("a", 1000), Other.MemberAsync("b", 1000));
        for (var round = 1; round <= 5; round++)
        {
            await Task.WhenAll(
                _nodes.Select(
                    (node, index) =>
                        node.ScheduleAsync(
                            $""" "start": "{node.In(60)}", "intervalSeconds": 900, "valuesW": [{(100 * round) + (10 * index)}]"""
                        )
                )
            );

            var target = (decimal)(await One.Api.ItemsAsync("/schedules?status=scheduled")).Single()["valuesW"]![0]!;
            Assert.Equal(
                [target / 2, target / 2],
                (await One.Api.ItemsAsync("/controls?status=scheduled")).Select(control =>
                    (decimal)control["modes"]!["targetW"]!
                )
            );
        }
    }

    [Fact]
    public async Task Each_notification_comes_from_one_node_and_the_survivor_sends_them_all()
    {
        using var receiver = new Receiver(One);
        foreach (var id in Enumerable.Range(0, 8))
        {
            var client = await One.MemberAsync($"pv{id}", 1000);
            (await receiver.SubscribeAsync(client, (await client.ProgramAsync("vpp")).Link("DERControlList"))).Expect(
                201
            );
        }

        for (var round = 1; round <= 2; round++)
        {
            await Other.Api.ControlAsync(
                $""" "group": "vpp", "start": "{Other.In(600 * round)}" """,
                60,
                """ "maxLimWPct": 50"""
            );
            var heard = await Task.WhenAll(Enumerable.Range(0, 8).Select(_ => receiver.NextAsync()));
            Assert.Equal(
                8,
                heard
                    .Where(news => news.Find("Resource")!.Elements().Count() == round)
                    .DistinctBy(news => news.Text("subscriptionURI"))
                    .Count()
            );
            await UntilAsync(Other, () =>
                Other.Services.GetRequiredService<StoreFeed>().Sequence
                    >= (long)_schema.Run("select sequence from head")!
                && (long)
                    _schema.Run(
                        "select count(*) from records where path like '%/mark' and sequence > (select max(sequence) from records where path like 'control/%')"
                    )! == 8
            );
            await One.StopAsync();
            await Other.Services.GetRequiredService<Membership>().BeatAsync();
        }

        Assert.Equal(0, receiver.Waiting);
    }

    [Fact]
    public async Task Revocations_made_on_both_nodes_merge_and_a_node_that_was_down_learns_them_before_it_serves()
    {
        var shells = Array.ConvertAll(_nodes, node => new Shell(node.Folder));
        foreach (var (index, shell) in shells.Index())
        {
            await shell.RunAsync(
                $"issue device d{index} --out {One.Folder.Path}",
                $"revoke {One.Folder[$"d{index}.crt"]}"
            );
        }

        var trusts = Array.ConvertAll(_nodes, node => node.Services.GetRequiredService<LiveTrust>());
        var merged = Task.WhenAll(trusts.Select(trust => ReloadedAsync(trust, () => trust.Bars.All.Count == 2)));
        Array.ForEach(trusts, trust => trust.Reload());
        await merged;

        await Other.StopAsync();
        await shells[0].RunAsync("trust remove devices Test-MICA");
        var shared = UntilAsync(One, () => One.Services.GetRequiredService<SharedTrustIndex>().ByName.Count == 3);
        trusts[0].Reload();
        await shared;
        File.Delete(Other.Folder["pki/revoked.json"]);
        await Other.LaunchAsync();

        var trust = Other.Services.GetRequiredService<LiveTrust>();
        Assert.Equal(2, trust.Bars.All.Count);
        Assert.DoesNotContain(trust[TrustPurpose.Devices].Certificates, certificate =>
            certificate.CommonName == "Test-MICA"
        );
    }

    private static Task UntilAsync(Rig node, Func<bool> holds) =>
        WaitAsync(wake => node.Services.GetRequiredService<StoreFeed>().Applied += _ => wake(), holds);

    private static Task ReloadedAsync(LiveTrust trust, Func<bool> holds) =>
        WaitAsync(wake => trust.Changed += wake, holds);

    private static async Task WaitAsync(Action<Action> subscribe, Func<bool> holds)
    {
        var wake = new Wake();
        using var patience = new CancellationTokenSource(Api.Patience);
        subscribe(wake.Set);
        while (!holds())
        {
            await wake.WaitAsync(patience.Token);
        }
    }
}
