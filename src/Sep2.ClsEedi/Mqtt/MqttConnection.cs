using System.Buffers;
using System.Diagnostics.CodeAnalysis;
using System.IO.Pipelines;
using MQTTnet.Adapter;
using MQTTnet.Formatter;
using MQTTnet.Packets;
using MQTTnet.Protocol;

namespace Sep2.ClsEedi;

/// <summary>MQTTnet's packets on a pipe. One loop reads, and any number of callers may write.</summary>
/// <remarks>MQTTnet's own client and server are not used, since they run on the system's clock and queue messages.</remarks>
[SuppressMessage("Design", "CA1001", Justification = "Neither field has a timer or a wait handle to release.")]
internal sealed class MqttConnection(IDuplexPipe pipe, MqttProtocolVersion version, TimeProvider clock)
{
    private static readonly TimeSpan WriteTimeout = TimeSpan.FromSeconds(30);

    private readonly SemaphoreSlim _writeTurn = new(1);
    private readonly CancellationTokenSource _closed = new();
    private readonly MqttPacketFormatterAdapter _formatter =
        version == MqttProtocolVersion.Unknown ? new(NewBuffer()) : new(version, NewBuffer());

    /// <summary>For a broker, it is unknown until the client's CONNECT has been read.</summary>
    public MqttProtocolVersion Version => _formatter.ProtocolVersion;

    /// <exception cref="MqttException">The peer has closed the connection, or has sent what cannot be read.</exception>
    public async ValueTask<MqttPacket> ReadAsync(CancellationToken cancel)
    {
        while (true)
        {
            var read = await pipe.Input.ReadAsync(cancel);
            var (consumed, examined) = (read.Buffer.Start, read.Buffer.End);
            try
            {
                if (FirstPacketOf(read.Buffer) is { } packet)
                {
                    consumed = examined = read.Buffer.GetPosition(packet.TotalLength);
                    return RequireIdentifier(Decode(packet));
                }
            }
            finally
            {
                pipe.Input.AdvanceTo(consumed, examined);
            }

            if (read.IsCompleted)
            {
                throw read.Buffer.IsEmpty
                    ? new MqttException("the peer closed the MQTT connection")
                    : MqttFrame.Malformed("the connection ended within it");
            }
        }
    }

    /// <param name="cancel">Ends only the wait for a turn, since half a packet would break the connection for everyone.</param>
    public async Task WriteAsync(MqttPacket packet, CancellationToken cancel)
    {
        await _writeTurn.WaitAsync(cancel);
        try
        {
            if (_closed.IsCancellationRequested)
            {
                throw new MqttException("the MQTT connection has ended");
            }

            pipe.Output.Write(_formatter.Encode(packet).ToArray());
            _formatter.Cleanup();
            await pipe.Output.FlushAsync(_closed.Token).AsTask().WaitAsync(WriteTimeout, clock, _closed.Token);
        }
        catch (TimeoutException)
        {
            Close();
            throw new MqttException($"the MQTT peer took no data for {WriteTimeout.TotalSeconds} s");
        }
        finally
        {
            _writeTurn.Release();
        }
    }

    /// <summary>Ends the write that is under way, and refuses further ones.</summary>
    public void Close() => _closed.Cancel();

    private static MqttBufferWriter NewBuffer() => new(bufferSize: 128, maxBufferSize: 1024);

    private static ReceivedMqttPacket? FirstPacketOf(ReadOnlySequence<byte> buffer)
    {
        Span<byte> start = stackalloc byte[(int)Math.Min(buffer.Length, MqttFrame.MaxHeaderSize)];
        buffer.Slice(0, start.Length).CopyTo(start);
        if (MqttFrame.SizesOf(start) is not var (header, body) || buffer.Length < header + body)
        {
            return null;
        }

        return new ReceivedMqttPacket(start[0], buffer.Slice(header, body).ToArray(), header + body);
    }

    // MQTTnet reads the identifier 0, which MQTT forbids, and then fails to write it in the acknowledgement.
    private static MqttPacket RequireIdentifier(MqttPacket packet) =>
        packet
            is MqttPacketWithIdentifier { PacketIdentifier: 0 }
                and not MqttPublishPacket { QualityOfServiceLevel: MqttQualityOfServiceLevel.AtMostOnce }
            ? throw MqttFrame.Malformed("its packet identifier is 0")
            : packet;

    private MqttPacket Decode(ReceivedMqttPacket packet)
    {
        if (Version == MqttProtocolVersion.Unknown && !MqttFrame.IsConnect([packet.FixedHeader]))
        {
            throw new MqttException("the first MQTT packet is no CONNECT");
        }

        try
        {
            if (Version == MqttProtocolVersion.Unknown)
            {
                _formatter.DetectProtocolVersion(packet);
            }

            return _formatter.Decode(packet);
        }
        catch (Exception failure)
        {
            // MQTTnet's decoders report bad input with several kinds of exception, the runtime's own among them.
            throw MqttFrame.Malformed(failure.Message.TrimEnd('.'));
        }
    }
}
