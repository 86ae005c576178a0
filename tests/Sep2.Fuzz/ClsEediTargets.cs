using Microsoft.Extensions.Time.Testing;
using Sep2.ClsEedi;

namespace Sep2.Fuzz;

/// <summary>A CLS.EEDI message is read, and a refusal that it is owed is written.</summary>
internal sealed class ClsMessageTarget : ITarget
{
    private static readonly Dictionary<Flow, Limit> Limits = new() { [Flow.Consumption] = new(4200, true, 600) };

    public static byte[][] Messages { get; } =
    [
        .. new ClsMessage[]
        {
            new ReadMessage(),
            new AckMessage(AckError.Execution) { Relation = "1" },
            new ControlMessage { Limits = Limits, Trust = [new("00ff")] },
            new StateMessage(Inputs.Now)
            {
                Limits = Limits,
                Failsafes = new Dictionary<Flow, long> { [Flow.Production] = 1000 },
                Meters = [new("m", MeterSource.Gcp, new Dictionary<DataPoint, double> { [DataPoint.Power] = -230.5 })],
                UseCases = ["lpc"],
            },
        }.Select(message => MessageWriter.Write(message, "box")),
    ];

    public Task<byte[][]> SeedsAsync() => Task.FromResult(Messages);

    public Task RunAsync(byte[] input)
    {
        try
        {
            MessageReader.Read(input);
        }
        catch (MessageException refusal) when (refusal.Answer is { } answer)
        {
            MessageWriter.Write(answer, "server");
        }
        catch (MessageException)
        {
            // A refusal is a right answer to bad input.
        }

        return Task.CompletedTask;
    }
}

/// <summary>A stream of MQTT packets goes to our broker, to our client and to the trace.</summary>
internal sealed class MqttTarget : ITarget
{
    private static readonly TopicPair Topics = new("to", "from");

    public Task<byte[][]> SeedsAsync() =>
        Inputs.Hex(
            // CONNECT, SUBSCRIBE, PUBLISH at QoS 2, PUBREL, UNSUBSCRIBE and PINGREQ, in MQTT 3.1.1 and in 5.
            "100d 00044d515454 04 02 003c 000161  8207 0001 0002746f 00  340a 000466726f6d 0002 7b7d  6202 0002  a206 0003 0002746f  c000",
            "100e 00044d515454 05 02 003c 00 000161  8207 0001 00 000123 01  3210 000466726f6d 0002 050200000005 7b7d  e000",
            // CONNACK, SUBACK, PUBLISH and PINGRESP.
            "2003 000000  9004 0001 00 00  3009 000466726f6d 00 7b7d  d000"
        );

    public async Task RunAsync(byte[] input)
    {
        var clock = new FakeTimeProvider(Inputs.Now);
        MqttEndpoint[] ends =
        [
            new MqttBroker(Duplex.Playing(input), [Topics], _ => { }, clock),
            new MqttClient(Duplex.Playing(input), keepAliveSeconds: 60, clock),
        ];
        foreach (var end in ends)
        {
            await Inputs.Allowing<MqttException>(() => end.RunAsync((_, _, _) => Task.CompletedTask, default));
        }

        for (
            var at = 0;
            MqttFrame.LengthOf(input.AsSpan(at)) is { } length && length <= input.Length - at;
            at += length
        )
        {
            MqttFrame.Describe(input.AsSpan(at, length));
        }
    }
}
