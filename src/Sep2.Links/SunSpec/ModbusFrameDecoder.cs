using Sep2.SunSpec;

namespace Sep2.Links;

internal sealed class ModbusFrameDecoder(bool sent) : IFrameDecoder
{
    private const int HeaderSize = 6;

    public int? LengthOf(ReadOnlySpan<byte> start) => start.Length < HeaderSize ? null : FrameText.LengthOf(start);

    public string Describe(byte[] frame) => FrameText.Describe(frame, isRequest: sent);
}
