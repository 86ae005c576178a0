using System.Text;

namespace Sep2.Iec61850;

internal static class PduReader
{
    /// <summary>Never throws: bad input gives a <see cref="BadPdu"/>.</summary>
    public static Pdu Read(ReadOnlySpan<byte> bytes)
    {
        uint? invokeId = null;
        var tag = bytes.IsEmpty ? (byte)0 : bytes[0];
        try
        {
            var body = new BerReader(bytes).Next(out _);
            if (tag is not (0xA0 or 0xA1 or 0xA2))
            {
                return ReadUnconfirmed(tag, body)
                    ?? new BadPdu(tag, new(null, 5, 0), $"the PDU type {tag:X2} is unknown");
            }

            invokeId = (uint)body.Next(out _).AsInteger(signed: false);
            if (
                (
                    tag == 0xA0 ? ReadRequest(body)
                    : tag == 0xA1 ? ReadResponse(body)
                    : (Confirmed)ReadError(body)
                )
                is not { } confirmed
            )
            {
                return new BadPdu(tag, new(invokeId, 1, 1), "the service is not supported");
            }

            confirmed.InvokeId = invokeId.Value;
            return confirmed;
        }
        catch (MalformedException e)
        {
            // "Invalid argument" where the request can be named, and otherwise "invalid PDU".
            return new BadPdu(tag, invokeId is null ? new(null, 5, 1) : new(invokeId, 1, 4), e.Message);
        }
    }

    private static Pdu? ReadUnconfirmed(byte tag, BerReader body)
    {
        switch (tag)
        {
            case 0xA3:
                var report = body.Expect(0xA0);
                return new InformationReport(NameCodec.ReadAccess(ref report), DataCodec.ReadList(report.Expect(0xA0)));
            case 0xA4:
                uint? invokeId = body.Rest is [0x80, ..] ? (uint)body.Next(out _).AsInteger(signed: false) : null;
                var code = body.Next(out var problem).AsInt32();
                return new Reject(invokeId, problem & 0x1F, code);
            case 0xA8 or 0xA9:
                return new Initiate(
                    tag == 0xA9,
                    body.TryFind(0x80, out var size) ? size.AsInt32() : Association.MaxPduSize,
                    body.Find(0x81).AsInt32(),
                    body.Find(0x82).AsInt32(),
                    body.TryFind(0x83, out var nesting) ? nesting.AsInt32() : 10
                );
            default:
                return tag is 0x8B or 0x8C ? new Conclude(tag == 0x8C) : null;
        }
    }

    private static Request? ReadRequest(BerReader body)
    {
        var service = body.Next(out var tag);
        switch (tag)
        {
            case 0xA1:
                var scope = service.Find(0xA1).Next(out var scopeTag);
                return new NameListRequest(
                    (ObjectClass)service.Find(0xA0).Expect(0x80).AsInt32(),
                    scopeTag == 0x82 ? ObjectName.OfAssociation : scope.AsIdentifier(),
                    service.TryFind(0x82, out var after) ? after.AsIdentifier() : null
                );
            case 0xA4:
                var specification = service.Find(0xA1);
                return new ReadRequest(
                    NameCodec.ReadAccess(ref specification),
                    service.TryFind(0x80, out var echo) && echo.AsBoolean()
                );
            case 0xAD when service.TryFind(0xA1, out var list):
                var names = new List<ObjectName>();
                while (list.HasMore)
                {
                    names.Add(NameCodec.Read(ref list));
                }

                return new DeleteDataSetsRequest(names);
        }

        return tag switch
        {
            0x80 => new StatusRequest(),
            0x82 => new IdentifyRequest(),
            0xA5 => new WriteRequest(NameCodec.ReadAccess(ref service), DataCodec.ReadList(service.Expect(0xA0))),
            0xA6 => new TypeRequest(NameCodec.ReadOne(service.Expect(0xA0))),
            0xAB => new DefineDataSetRequest(
                NameCodec.Read(ref service),
                NameCodec.ReadVariables(service.Expect(0xA0))
            ),
            0xAC => new DataSetRequest(NameCodec.ReadOne(service)),
            _ => null,
        };
    }

    private static Response? ReadResponse(BerReader body)
    {
        var service = body.Next(out var tag);
        switch (tag)
        {
            case 0xA1:
                var names = new List<string>();
                for (var list = service.Find(0xA0); list.HasMore; )
                {
                    names.Add(list.Expect(0x1A).AsIdentifier());
                }

                // The default is true, so devices leave it out while more follows.
                return new NameListResponse(names, !service.TryFind(0x81, out var more) || more.AsBoolean());
            case 0xA5:
                var errors = new List<DataAccessError?>();
                while (service.HasMore)
                {
                    var result = service.Next(out var outcome);
                    errors.Add(outcome == 0x81 ? null : (DataAccessError)result.AsInt32());
                }

                return new WriteResponse(errors);
        }

        return tag switch
        {
            0xA0 => new StatusResponse(),
            0xA2 => new IdentifyResponse(Text(service, 0x80), Text(service, 0x81), Text(service, 0x82)),
            0xA4 => new ReadResponse(
                DataCodec.ReadList(service.Find(0xA1)),
                service.TryFind(0xA0, out var echo) ? NameCodec.ReadAccess(ref echo) : null
            ),
            0xA6 => new TypeResponse(TypeCodec.Read(service.Find(0xA2))),
            0x8B => new DefineDataSetResponse(),
            0xAC => new DataSetResponse(service.Find(0x80).AsBoolean(), NameCodec.ReadVariables(service.Find(0xA1))),
            0xAD => new DeleteDataSetsResponse(service.Find(0x80).AsInt32(), service.Find(0x81).AsInt32()),
            _ => null,
        };

        static string Text(BerReader service, byte tag) => Encoding.Latin1.GetString(service.Find(tag).Rest);
    }

    private static ErrorResponse ReadError(BerReader body)
    {
        var code = body.Find(0xA2).Find(0xA0).Next(out var errorClass).AsInt32();
        return new(errorClass & 0x1F, code);
    }
}
