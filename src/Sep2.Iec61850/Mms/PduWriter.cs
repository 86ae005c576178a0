namespace Sep2.Iec61850;

internal static class PduWriter
{
    /// <summary>Room in a PDU for its tags, lengths and invoke id.</summary>
    public const int Overhead = 32;

    // Status, name list, identify, read, write, access attributes, the three for data sets, information report and conclude.
    private static ReadOnlySpan<byte> Services => [3, 0xEE, 0x1C, 0, 0, 0, 0, 0, 0, 0, 0x01, 0x10];

    public static void Write(BerWriter writer, Pdu pdu)
    {
        switch (pdu)
        {
            case ErrorResponse error:
                using (writer.Open(0xA2))
                {
                    writer.Integer(0x80, error.InvokeId);
                    writer.Bytes(0xA2, 0xA0, 3, (byte)(0x80 | error.Class), 1, (byte)error.Code);
                }

                break;
            case Confirmed confirmed:
                using (writer.Open(confirmed is Request ? (byte)0xA0 : (byte)0xA1))
                {
                    writer.Integer(0x02, confirmed.InvokeId);
                    using var service = writer.Open(TagOf(confirmed));
                    WriteService(writer, confirmed);
                }

                break;
            case InformationReport report:
                using (writer.Open(0xA3))
                using (writer.Open(0xA0))
                {
                    NameCodec.WriteAccess(writer, report.Access);
                    DataCodec.WriteList(writer, 0xA0, report.Values);
                }

                break;
            case Reject reject:
                using (writer.Open(0xA4))
                {
                    if (reject.InvokeId is { } invokeId)
                    {
                        writer.Integer(0x80, invokeId);
                    }

                    writer.Integer((byte)(0x80 | reject.Problem), reject.Code);
                }

                break;
            case Initiate initiate:
                using (writer.Open(initiate.IsResponse ? (byte)0xA9 : (byte)0xA8))
                {
                    writer.Integer(0x80, initiate.PduSize);
                    writer.Integer(0x81, initiate.Calling);
                    writer.Integer(0x82, initiate.Called);
                    writer.Integer(0x83, initiate.Nesting);

                    // Version 1, with the parameter support that IEC 61850-8-1 demands.
                    writer.Bytes(0xA4, [0x80, 1, 1, 0x81, 3, 5, 0xF1, 0, 0x82, (byte)Services.Length, .. Services]);
                }

                break;
            case Conclude conclude:
                writer.Bytes(conclude.IsResponse ? (byte)0x8C : (byte)0x8B);
                break;
        }
    }

    private static byte TagOf(Confirmed service) =>
        service switch
        {
            ReadRequest or ReadResponse => 0xA4,
            WriteRequest or WriteResponse => 0xA5,
            StatusRequest => 0x80,
            StatusResponse => 0xA0,
            NameListRequest or NameListResponse => 0xA1,
            IdentifyRequest => 0x82,
            IdentifyResponse => 0xA2,
            TypeRequest or TypeResponse => 0xA6,
            DefineDataSetRequest => 0xAB,
            DefineDataSetResponse => 0x8B,
            DataSetRequest or DataSetResponse => 0xAC,
            _ => 0xAD,
        };

    private static void WriteService(BerWriter writer, Confirmed service)
    {
        switch (service)
        {
            case ReadRequest read:
                writer.Raw(read.Echo ? [0x80, 1, 1] : []);
                using (writer.Open(0xA1))
                {
                    NameCodec.WriteAccess(writer, read.Access);
                }

                break;
            case ReadResponse read:
                if (read.Echo is { } echo)
                {
                    using var specification = writer.Open(0xA0);
                    NameCodec.WriteAccess(writer, echo);
                }

                DataCodec.WriteList(writer, 0xA1, read.Values);
                break;
            case WriteRequest write:
                NameCodec.WriteAccess(writer, write.Access);
                DataCodec.WriteList(writer, 0xA0, write.Values);
                break;
            case WriteResponse write:
                foreach (var error in write.Errors)
                {
                    writer.Raw(error is null ? [0x81, 0] : [0x80, 1, (byte)error]);
                }

                break;
            case StatusRequest:
                writer.Raw(0);
                break;
            case StatusResponse:
                // State changes allowed; operational.
                writer.Raw(0x80, 1, 0, 0x81, 1, 0);
                break;
            case NameListRequest list:
                writer.Bytes(0xA0, 0x80, 1, (byte)list.Class);
                using (writer.Open(0xA1))
                {
                    var (tag, domain) = list.Domain switch
                    {
                        "" => (0x80, ""),
                        ObjectName.OfAssociation => (0x82, ""),
                        var name => (0x81, name),
                    };
                    writer.Text((byte)tag, domain);
                }

                if (list.After is { } after)
                {
                    writer.Text(0x82, after);
                }

                break;
            case NameListResponse list:
                using (writer.Open(0xA0))
                {
                    foreach (var name in list.Names)
                    {
                        writer.Text(0x1A, name);
                    }
                }

                writer.Boolean(0x81, list.MoreFollows);
                break;
            case IdentifyResponse identity:
                writer.Text(0x80, identity.Vendor);
                writer.Text(0x81, identity.Model);
                writer.Text(0x82, identity.Revision);
                break;
            case TypeRequest type:
                NameCodec.Write(writer, 0xA0, type.Name);
                break;
            case TypeResponse type:
                writer.Boolean(0x80, false);
                TypeCodec.Write(writer, 0xA2, type.Type);
                break;
            case DefineDataSetRequest define:
                NameCodec.Write(writer, define.Name);
                NameCodec.WriteVariables(writer, 0xA0, define.Members);
                break;
            case DataSetRequest dataSet:
                NameCodec.Write(writer, dataSet.Name);
                break;
            case DataSetResponse dataSet:
                writer.Boolean(0x80, dataSet.Deletable);
                NameCodec.WriteVariables(writer, 0xA1, dataSet.Members);
                break;
            case DeleteDataSetsRequest delete:
                writer.Integer(0x80, 0);
                using (writer.Open(0xA1))
                {
                    foreach (var name in delete.Names)
                    {
                        NameCodec.Write(writer, name);
                    }
                }

                break;
            case DeleteDataSetsResponse delete:
                writer.Integer(0x80, delete.Matched);
                writer.Integer(0x81, delete.Deleted);
                break;
        }
    }
}
