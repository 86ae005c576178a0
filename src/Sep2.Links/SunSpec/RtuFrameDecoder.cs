using Sep2.SunSpec;

namespace Sep2.Links;

internal sealed class RtuFrameDecoder(bool sent) : IFrameDecoder
{
    public int? LengthOf(ReadOnlySpan<byte> start) => FrameText.RtuLengthOf(start, isRequest: sent);

    public string Describe(byte[] frame) => FrameText.DescribeRtu(frame, isRequest: sent);
}
