using System.Buffers;
using System.Buffers.Binary;

namespace Sep2.Iec61850;

/// <summary>One direction's TPKT frames for people to read. It joins the segments of a message.</summary>
public sealed class FrameText
{
    private const int MaxMessage = 1 << 20;

    private readonly List<byte> _message = [];

    /// <param name="header">At least six octets.</param>
    public static int LengthOf(ReadOnlySpan<byte> header) => BinaryPrimitives.ReadUInt16BigEndian(header[2..]);

    public string Describe(byte[] frame)
    {
        try
        {
            var input = new ReadOnlySequence<byte>(frame);
            if (!Cotp.TryTake(ref input, out var tpdu) || Cotp.CodeOf(tpdu) != Cotp.Data)
            {
                return tpdu.IsEmpty
                    ? "not a TPKT frame"
                    : $"COTP {Cotp.CodeOf(tpdu) switch { Cotp.Request => "connection request", Cotp.Confirm => "connection confirm", _ => "disconnect" }}";
            }

            _message.AddRange(Cotp.ReadData(tpdu, out var last));
            if (!last && _message.Count < MaxMessage)
            {
                return "COTP segment";
            }

            var message = _message.ToArray();
            _message.Clear();
            return Session.Read(message, out var data, out _) switch
            {
                SpduKind.Data => Describe(PduReader.Read(Presentation.ReadData(data))),
                SpduKind.Connect or SpduKind.Accept => Describe(
                    PduReader.Read(Acse.ReadMms(Presentation.ReadAcse(data)))
                ),
                var kind => $"session {kind}",
            };
        }
        catch (Iec61850Exception unreadable)
        {
            return $"unreadable: {unreadable.Message}";
        }
    }

    private static string Describe(Pdu pdu) =>
        $"MMS {pdu.GetType().Name}{(pdu is Confirmed confirmed ? $" {confirmed.InvokeId}" : "")}"
        + pdu switch
        {
            ReadRequest read => $": {Names(read.Access)}",
            ReadResponse read => $": {string.Join(", ", read.Values)}",
            WriteRequest write => $": {Names(write.Access)} = {string.Join(", ", write.Values)}",
            WriteResponse write => $": {string.Join(", ", write.Errors.Select(error => error?.ToString() ?? "done"))}",
            InformationReport report => $": {Names(report.Access)} = {string.Join(", ", report.Values)}",
            NameListResponse list => $": {string.Join(", ", list.Names)}",
            TypeRequest type => $": {type.Name}",
            DataSetRequest set => $": {set.Name}",
            ErrorResponse error => $": {error.Cause}",
            BadPdu bad => $": {bad.Cause}",
            _ => "",
        };

    private static string Names(Access access) => access.DataSet?.ToString() ?? string.Join(", ", access.Variables);
}
