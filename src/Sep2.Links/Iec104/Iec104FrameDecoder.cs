using Sep2.Iec104;

namespace Sep2.Links;

internal sealed class Iec104FrameDecoder : IFrameDecoder
{
    private const int ShortestFrame = 6;

    public int? LengthOf(ReadOnlySpan<byte> start) => start.Length < ShortestFrame ? null : FrameText.LengthOf(start);

    public string Describe(byte[] frame) => FrameText.Describe(frame);
}
