using System.Buffers;
using System.IO.Pipelines;
using Microsoft.Extensions.Time.Testing;
using Sep2.Iec61850;

namespace Sep2.Fuzz;

/// <summary>What our client and our server say to each other, as seeds and as the handshake before a mutated PDU.</summary>
internal sealed record MmsTraffic(List<byte[]> FromClient, List<byte[]> FromServer)
{
    /// <summary>The transport's connect, and the session's.</summary>
    public const int Handshake = 2;

    public static PlantModel Model => new() { Schedules = 1, Entries = 2 };

    public static async Task<MmsTraffic> RecordAsync(Func<IedClient, Task> work)
    {
        var (clock, up, down, traffic) = (
            new FakeTimeProvider(Inputs.Now),
            new Pipe(),
            new Pipe(),
            new MmsTraffic([], [])
        );
        using var plant = new PlantServer(new() { Model = Model }, clock);
        var serving = plant.ServeAsync(new Duplex(up.Reader, Tap(down, traffic.FromServer)), "seed");
        await using (
            var client = await IedClient.ConnectAsync(
                new Duplex(down.Reader, Tap(up, traffic.FromClient)),
                new(),
                clock
            )
        )
        {
            await work(client);
        }

        await serving;
        return traffic;

        static Answering Tap(Pipe pipe, List<byte[]> heard) =>
            new(message =>
            {
                heard.Add(message);
                pipe.Writer.WriteAsync(message).AsTask().GetAwaiter().GetResult();
                return ([], false);
            });
    }

    public static async Task DriveAsync(IedClient client)
    {
        var plant = await PlantClient.OpenAsync(client, await client.DiscoverAsync(), new());
        if (plant.Groups.TryGetValue(ScheduleKind.SetPoint, out var group))
        {
            await group.FollowAsync([new(Inputs.Now, Inputs.Now.AddMinutes(15), -1500)]);
        }
    }

    public static byte[] Wrap(byte[] pdu)
    {
        var (tsdu, frames) = (new BerWriter(), new ArrayBufferWriter<byte>());
        tsdu.Raw(Session.DataHeader);
        Presentation.WriteData(tsdu, 3, pdu);
        Cotp.WriteData(frames, tsdu.Written, 8192);
        return frames.WrittenSpan.ToArray();
    }

    /// <returns>Empty where the message holds no MMS data.</returns>
    public static byte[] Unwrap(byte[] frames)
    {
        var (input, tsdu) = (new ReadOnlySequence<byte>(frames), new List<byte>());
        while (Cotp.TryTake(ref input, out var tpdu))
        {
            tsdu.AddRange(Cotp.CodeOf(tpdu) == Cotp.Data ? Cotp.ReadData(tpdu, out _) : []);
        }

        return tsdu.Count > 0 && Session.Read(tsdu.ToArray(), out var data, out _) == SpduKind.Data
            ? Presentation.ReadData(data).ToArray()
            : [];
    }
}
