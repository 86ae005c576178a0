using Sep2.ClsEedi;
using Sep2.Pki;

namespace Sep2.Links;

internal sealed class MqttFrameDecoder : IFrameDecoder
{
    private const int MaxLength = 4000;

    public int? LengthOf(ReadOnlySpan<byte> start) => MqttFrame.LengthOf(start);

    public string Describe(byte[] frame) => PeerText.Printable(MqttFrame.Describe(frame), MaxLength);

    public bool MayHoldSecret(byte[] frame) => MqttFrame.IsConnect(frame);
}
