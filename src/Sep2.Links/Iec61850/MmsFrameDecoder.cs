using Sep2.Iec61850;

namespace Sep2.Links;

internal sealed class MmsFrameDecoder : IFrameDecoder
{
    private const int ShortestFrame = 6;

    // A message may span several frames, which this joins.
    private FrameText? _text;

    public int? LengthOf(ReadOnlySpan<byte> start) => start.Length < ShortestFrame ? null : FrameText.LengthOf(start);

    public string Describe(byte[] frame) => (_text ??= new()).Describe(frame);

    public void Skip() => _text = null;
}
