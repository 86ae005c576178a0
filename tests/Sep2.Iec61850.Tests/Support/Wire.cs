using System.Buffers;
using System.IO.Pipelines;

namespace Sep2.Iec61850.Tests;

/// <summary>A connection in memory that remembers what went over it.</summary>
internal sealed class Wire
{
    private readonly Pipe _up = NewPipe(),
        _down = NewPipe();

    public Wire()
    {
        Client = new End(_down.Reader, new Tap(_up.Writer, bytes => Note(true, bytes)));
        Server = new End(_up.Reader, new Tap(_down.Writer, bytes => Note(false, bytes)));
    }

    public IDuplexPipe Client { get; }

    public IDuplexPipe Server { get; }

    public List<(bool FromClient, byte[] Bytes)> Traffic { get; } = [];

    public void Cut()
    {
        _up.Reader.CancelPendingRead();
        _down.Reader.CancelPendingRead();
    }

    /// <summary>The MMS PDUs after the handshake, each with its size.</summary>
    public List<(Pdu Pdu, int Size)> Pdus() =>
        [
            .. Traffic
                .Skip(4)
                .Select(message => Unwrap(message.Bytes))
                .Where(mms => mms.Length > 0)
                .Select(mms => (PduReader.Read(mms), mms.Length)),
        ];

    /// <summary>The MMS PDU in the frames of one message; empty if it has none.</summary>
    public static byte[] Unwrap(byte[] frames)
    {
        var (input, tsdu) = (new ReadOnlySequence<byte>(frames), new List<byte>());
        while (Cotp.TryTake(ref input, out var tpdu))
        {
            tsdu.AddRange(Cotp.CodeOf(tpdu) == Cotp.Data ? Cotp.ReadData(tpdu, out _) : []);
        }

        return tsdu.Count == 0
            ? []
            : Session.Read(tsdu.ToArray(), out var data, out _) switch
            {
                SpduKind.Data => Presentation.ReadData(data).ToArray(),
                SpduKind.Connect or SpduKind.Accept => Acse.ReadMms(Presentation.ReadAcse(data)).ToArray(),
                _ => [],
            };
    }

    private static Pipe NewPipe() => new(new(useSynchronizationContext: false));

    private void Note(bool fromClient, byte[] bytes)
    {
        lock (Traffic)
        {
            Traffic.Add((fromClient, bytes));
        }
    }

    private sealed record End(PipeReader Input, PipeWriter Output) : IDuplexPipe;

    private sealed class Tap(PipeWriter inner, Action<byte[]> note) : PipeWriter
    {
        private readonly ArrayBufferWriter<byte> _written = new();

        public override void Advance(int bytes) => _written.Advance(bytes);

        public override Memory<byte> GetMemory(int sizeHint = 0) => _written.GetMemory(sizeHint);

        public override Span<byte> GetSpan(int sizeHint = 0) => _written.GetSpan(sizeHint);

        public override void CancelPendingFlush() => inner.CancelPendingFlush();

        public override void Complete(Exception? exception = null) => inner.Complete(exception);

        public override ValueTask<FlushResult> FlushAsync(CancellationToken cancellationToken = default)
        {
            var bytes = _written.WrittenSpan.ToArray();
            _written.Clear();
            note(bytes);
            return inner.WriteAsync(bytes, cancellationToken);
        }
    }
}
