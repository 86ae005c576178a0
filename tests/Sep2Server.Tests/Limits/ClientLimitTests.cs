using System.Text;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.Time.Testing;
using Sep2.Field;
using Sep2.Schema;
using Sep2.Tunnel;
using Sep2Server.Tests.Field;

namespace Sep2Server.Tests.Limits;

public sealed class ClientLimitTests
{
    private readonly FakeTimeProvider _clock = new();

    [Fact]
    public async Task An_answer_has_four_mebibytes()
    {
        async Task<SepDocument> ReadAsync(int size)
        {
            var body = Encoding.UTF8.GetBytes("""<DeviceCapability xmlns="urn:ieee:std:2030.5:ns"/>""".PadRight(size));
            await using var server = await HttpPort.StartAsync(HostPort.Parse("127.0.0.1:0"), routes =>
                routes.MapGet("/dcap", http => http.Response.Body.WriteAsync(body).AsTask())
            );
            using var client = new Sep2Http(ScriptedServer.AddressOf(server), _clock);
            return await client.ReadAsync("/dcap", default);
        }

        Assert.IsType<DeviceCapability>((await ReadAsync(4 << 20)).Value);
        Assert.Contains("4 MiB", (await Assert.ThrowsAsync<ClientException>(() => ReadAsync((4 << 20) + 1))).Message);
    }

    [Fact]
    public async Task An_answer_has_two_minutes()
    {
        async Task<SepDocument> ReadAsync(int seconds)
        {
            await using var server = await HttpPort.StartAsync(HostPort.Parse("127.0.0.1:0"), routes =>
                routes.MapGet("/dcap", http =>
                {
                    _clock.Advance(TimeSpan.FromSeconds(seconds));
                    return http
                        .Response.Body.WriteAsync(SepXml.ToBytes(new DeviceCapability(), Edition.Sep2018))
                        .AsTask();
                })
            );
            using var client = new Sep2Http(ScriptedServer.AddressOf(server), _clock);
            return await client.ReadAsync("/dcap", default);
        }

        Assert.IsType<DeviceCapability>((await ReadAsync(119)).Value);
        Assert.Contains("120 s", (await Assert.ThrowsAsync<ClientException>(() => ReadAsync(120))).Message);
    }

    [Fact]
    public async Task A_list_has_10_000_items()
    {
        async Task<EndDeviceList> ListAsync(int items)
        {
            await using var server = await ScriptedServer.StartAsync(items);
            using var client = new Sep2Http(ScriptedServer.AddressOf(server), _clock);
            return await client.ListAsync<EndDeviceList, EndDevice>("/edev", page => page.EndDevice, default);
        }

        Assert.Equal(10_000, (await ListAsync(10_000)).EndDevice.Count);
        Assert.Contains("10000 items", (await Assert.ThrowsAsync<ClientException>(() => ListAsync(10_001))).Message);
    }

    [Theory]
    [InlineData(5000, false)]
    [InlineData(5001, true)]
    public async Task A_walk_has_5000_resources(int resources, bool stops)
    {
        // Two of them are the DeviceCapability and the list.
        await using var server = await ScriptedServer.StartAsync(resources - 2);
        using var walker = new Walker(ScriptedServer.AddressOf(server), _clock) { Limit = resources };

        var walk = await walker.WalkAsync(null, default);

        Assert.Equal(
            (5000, stops),
            (walk.Resources.Count, walk.Findings.Any(finding => finding.Text.Contains("after 5000 resources")))
        );
    }

    [Fact]
    public async Task A_queue_has_100_000_items_and_then_drops_its_oldest_tenth()
    {
        List<string> complaints = [];
        var outbox = new Outbox<Message>(null, complaints.Add);
        Enumerable.Range(0, 100_000).ToList().ForEach(time => outbox.Add(new(time, 0)));
        Assert.Equal((100_000, 0), (outbox.Count, complaints.Count));

        outbox.Add(new(100_000, 0));

        Assert.Contains("100000", Assert.Single(complaints));
        List<Message> sent = [];
        await outbox.DrainAsync(100_000, items => Task.Run(() => sent.AddRange(items)));
        Assert.Equal((90_001, 10_000), (sent.Count, sent[0].Time));
    }
}
