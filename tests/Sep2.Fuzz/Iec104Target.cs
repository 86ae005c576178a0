using Microsoft.Extensions.Time.Testing;
using Sep2.Iec104;

namespace Sep2.Fuzz;

/// <summary>A byte stream for both stations' links, and its ASDUs for the trace, the decoder and the responder.</summary>
internal sealed class Iec104Target : ITarget
{
    private const string Start = "68 04 07 00 00 00";

    public Task<byte[][]> SeedsAsync() =>
        Inputs.Hex(
            $"{Start} 68 18 0000 0000 40 01 06 00 0100 670000 20A31000 000000121C0113 68 18 0200 0000 40 01 06 00 0100 680000 401F092D 000001121C0113",
            $"{Start} 68 0E 0000 0000 64 01 06 00 0100 000000 14 68 0E 0200 0000 65 01 06 00 FFFF 000000 05 68 0D 0400 0000 66 01 05 00 0100 010000 68 04 13 00 00 00",
            $"{Start} 68 12 0000 0000 32 01 06 00 0100 C90000 00509AC4 80 68 12 0200 0000 32 01 06 00 0100 C90000 00509AC4 00 68 14 0400 0000 67 01 06 00 0100 000000 000000121C0113",
            "68 04 0B 00 00 00 68 19 0000 0000 24 01 03 00 0100 010000 00509A44 00 00001E82190A1A 68 13 0200 0000 0B 82 14 00 0100 010000 D4FE01 000100 68 04 43 00 00 00 68 04 01 00 00 00"
        );

    public async Task RunAsync(byte[] input)
    {
        var (clock, zone) = (
            new FakeTimeProvider(new(2019, 1, 28, 18, 0, 0, TimeSpan.Zero)),
            TimeZoneInfo.FindSystemTimeZoneById("Europe/Berlin")
        );
        var responder = new Responder(new Plant(clock), new(), clock);
        foreach (var frame in Inputs.Frames(input, FrameText.LengthOf))
        {
            _ = FrameText.Describe(frame);
            if (new Asdu(frame[Apci.Size..]) is { Bytes.Length: <= Asdu.MaxSize } asdu && asdu.FindFault() is null)
            {
                await responder.AnswerAsync(asdu, default, default, default);
                if (asdu.Type.IsMonitoring())
                {
                    MonitoredObject.Decode(asdu, zone, new MonitoredObject[asdu.Count]);
                }
            }
        }

        await using var controlled = new ControlledStation(Duplex.Playing(input), new Plant(clock), new(), clock);
        await using var controlling = new ControllingStation(Duplex.Playing(input), new(), clock);

        // A link turns any exception into a reason for closing.
        if (
            (await Task.WhenAll(controlled.Closed, controlling.Closed)).FirstOrDefault(closed =>
                closed.Reason is CloseReason.TransportFailed or CloseReason.HandlerFailed
            ) is
            { } failure
        )
        {
            throw failure;
        }
    }

    private sealed class Plant(TimeProvider clock) : IStationHandler
    {
        private readonly ScheduleReceiver _schedules = new(new(), clock);

        public IReadOnlyCollection<CommonAddress> Stations { get; } = [new(1)];

        public ValueTask<IReadOnlyList<PointValue>?> InterrogateAsync(
            CommonAddress station,
            int group,
            CancellationToken cancel
        ) => new([new PointValue(TypeId.M_ME_NC_1, new(1), 1)]);

        public ValueTask<PointValue?> ReadAsync(
            CommonAddress station,
            ObjectAddress address,
            CancellationToken cancel
        ) => new(new PointValue(TypeId.M_ME_NC_1, address, 1));

        public Refusal? Check(CommonAddress station, Command command) => null;

        public ValueTask<CommandResult> ExecuteAsync(
            CommonAddress station,
            Command command,
            CancellationToken cancel
        ) => new(_schedules.Handles(command) ? _schedules.Receive(command).Result : CommandResult.Done);
    }
}
