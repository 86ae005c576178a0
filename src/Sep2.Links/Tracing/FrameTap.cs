namespace Sep2.Links;

/// <summary>Follows one direction of a connection from frame to frame, so that a trace can begin at any time.</summary>
/// <param name="traces">Those that are on, among the devices on the connection.</param>
internal sealed class FrameTap(LinkProtocol protocol, bool sent, Func<IReadOnlyList<Trace>> traces)
{
    // No frame of any protocol is shorter, and each has its length within these.
    private const int HeaderSize = 6;

    private readonly byte[] _header = new byte[HeaderSize];
    private Iec61850.FrameText? _mms;
    private byte[]? _frame;
    private int _length = HeaderSize;
    private int _seen;

    public void Take(ReadOnlySpan<byte> bytes)
    {
        while (!bytes.IsEmpty)
        {
            var count = Math.Min(bytes.Length, _length - _seen);
            if ((_seen < HeaderSize ? _header : _frame) is { } kept)
            {
                bytes[..count].CopyTo(kept.AsSpan(_seen));
            }

            bytes = bytes[count..];
            if ((_seen += count) == HeaderSize)
            {
                _length = Math.Max(HeaderSize, LengthOf(_header));
                _frame = traces().Count == 0 ? null : [.. _header, .. new byte[_length - HeaderSize]];
            }

            if (_seen == _length)
            {
                Record(_frame);
                (_frame, _length, _seen) = (null, HeaderSize, 0);
            }
        }
    }

    private int LengthOf(byte[] header) =>
        protocol switch
        {
            LinkProtocol.Iec104 => Iec104.FrameText.LengthOf(header),
            LinkProtocol.Iec61850 => Iec61850.FrameText.LengthOf(header),
            _ => SunSpec.FrameText.LengthOf(header),
        };

    private void Record(byte[]? frame)
    {
        if (frame is null)
        {
            _mms = null;
            return;
        }

        var summary = protocol switch
        {
            LinkProtocol.Iec104 => Iec104.FrameText.Describe(frame),
            LinkProtocol.Iec61850 => (_mms ??= new()).Describe(frame),
            _ => SunSpec.FrameText.Describe(frame, isRequest: sent),
        };
        foreach (var trace in traces())
        {
            trace.Add(sent, summary, BitConverter.ToString(frame).Replace('-', ' '));
        }
    }
}
