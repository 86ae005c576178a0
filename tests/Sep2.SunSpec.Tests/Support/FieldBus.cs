using System.Collections.Concurrent;
using System.IO.Pipelines;
using System.Threading.Channels;

namespace Sep2.SunSpec.Tests;

/// <summary>A Modbus TCP gateway that uses none of the product's code. A unit that it lacks is silent.</summary>
internal sealed class FieldBus
{
    private readonly Channel<byte> _unanswered = Channel.CreateUnbounded<byte>();

    public FieldBus(FieldDevice? unitOne = null)
    {
        if (unitOne is not null)
        {
            Units[1] = unitOne;
        }
    }

    public ConcurrentDictionary<byte, FieldDevice> Units { get; } = [];

    /// <summary>Whether it answers for a missing unit, with exception 11.</summary>
    public bool ReportsMissingUnits { get; set; }

    /// <summary>The unit of each request that got no reply.</summary>
    public ChannelReader<byte> Unanswered => _unanswered.Reader;

    public async Task ServeAsync(IDuplexPipe pipe, CancellationToken stop)
    {
        var (input, header) = (pipe.Input.AsStream(), new byte[7]);
        while (await input.ReadAtLeastAsync(header, header.Length, throwOnEndOfStream: false, stop) == header.Length)
        {
            var request = new byte[header[5] - 1];
            await input.ReadExactlyAsync(request, stop);
            if (Answer(Units.GetValueOrDefault(header[6]), request) is { } reply)
            {
                await pipe.Output.WriteAsync(
                    (byte[])[.. header[..5], (byte)(reply.Length + 1), header[6], .. reply],
                    stop
                );
            }
            else
            {
                _unanswered.Writer.TryWrite(header[6]);
            }
        }
    }

    private byte[]? Answer(FieldDevice? device, byte[] request)
    {
        byte[] Refuse(int code) => [(byte)(request[0] | 0x80), (byte)code];
        ushort WordAt(int index) => (ushort)((request[index] << 8) | request[index + 1]);
        if (device is null)
        {
            return ReportsMissingUnits ? Refuse(11) : null;
        }

        if (request[0] == 3)
        {
            return device.Read(WordAt(1), WordAt(3)) is { } words
                ? [3, (byte)(2 * words.Length), .. words.SelectMany(word => new[] { (byte)(word >> 8), (byte)word })]
                : Refuse(2);
        }

        if (device.RefusesWrite(request[0]) is not 0 and var code)
        {
            return Refuse(code);
        }

        device.Write(
            WordAt(1),
            request[0] == 6 ? [WordAt(3)] : [.. Enumerable.Range(0, WordAt(3)).Select(index => WordAt(6 + (2 * index)))]
        );
        return request[..5];
    }
}
