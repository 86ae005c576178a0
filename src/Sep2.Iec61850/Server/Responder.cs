namespace Sep2.Iec61850;

/// <summary>Answers the MMS requests of one client.</summary>
internal sealed class Responder(IedServer server, Peer peer)
{
    private static readonly string Version = typeof(Responder).Assembly.GetName().Version!.ToString(3);
    private static readonly MmsValue NonExistent = MmsValue.Of(DataAccessError.ObjectNonExistent);

    public static IdentifyResponse Identity => new("Sep2Server", "sep2", Version);

    /// <summary>Null where the PDU calls for no answer.</summary>
    public async ValueTask<Pdu?> AnswerAsync(Pdu pdu)
    {
        if (pdu is not Request request)
        {
            return pdu switch
            {
                Conclude { IsResponse: false } => new Conclude(true),
                BadPdu bad => bad.Reject,
                Reject or InformationReport => null,
                _ => new Reject(null, 5, 0),
            };
        }

        var response = request switch
        {
            ReadRequest { Access.Variables: [{ Item: [.., '$', 'S', 'B', 'O'] } sbo] } when server.Model.Has(sbo) =>
                await SelectAsync(sbo),
            WriteRequest write => await WriteAsync(write),
            _ => Answer(request),
        };
        response.InvokeId = request.InvokeId;
        return response;
    }

    private Response Answer(Request request)
    {
        using var scope = server.Enter();
        return request switch
        {
            ReadRequest read => Read(read),
            NameListRequest list => List(list),
            TypeRequest type => type.Name.Item is not "" && server.Model.TypeOf(type.Name) is { } found
                ? new TypeResponse(found)
                : ErrorResponse.NonExistent,
            DataSetRequest dataSet => server.DataSets.Find(dataSet.Name, peer) is { } found
                ? new DataSetResponse(found.Creator is not null, found.Members)
                : ErrorResponse.NonExistent,
            DefineDataSetRequest define => server.DataSets.Define(define, peer),
            DeleteDataSetsRequest delete => server.DataSets.Delete(delete, peer, server.IsReported),
            IdentifyRequest => Identity,
            _ => new StatusResponse(),
        };
    }

    private IReadOnlyList<ObjectName>? NamesOf(Access access)
    {
        using var scope = server.Enter();
        return access.DataSet is { } dataSet ? server.DataSets.Find(dataSet, peer)?.Members : access.Variables;
    }

    private Response Read(ReadRequest request)
    {
        if (NamesOf(request.Access) is not { } names)
        {
            peer.Log.Count(TransferKind.Read, failed: true);
            return ErrorResponse.NonExistent;
        }

        var (values, leaves, failed) = (new MmsValue[names.Count], 0, false);
        for (var i = 0; i < values.Length && leaves <= peer.PduSize; i++)
        {
            var slot = names[i].Item is "" ? null : server.Model.Find(names[i]);
            values[i] =
                slot is { } found ? server.Get(found)
                : names[i].Item.EndsWith(NameCodec.AlternateAccess, StringComparison.Ordinal)
                    ? MmsValue.Of(DataAccessError.ObjectAccessUnsupported)
                : NonExistent;
            leaves += slot?.Type.LeafCount ?? 0;
            failed |= slot is null;
        }

        peer.Log.Count(TransferKind.Read, failed || leaves > peer.PduSize);
        return leaves > peer.PduSize
            ? ErrorResponse.TooLarge
            : new ReadResponse(values, request.Echo ? request.Access : null);
    }

    private Response List(NameListRequest request)
    {
        var known = request.Domain is "" or ObjectName.OfAssociation || server.Model.Has(new(request.Domain, ""));
        string[] names = request.Class switch
        {
            ObjectClass.Domain =>
            [
                .. server.Model.LogicalDevices.Select(device => device.Name).Order(StringComparer.Ordinal),
            ],
            ObjectClass.Variable => server.Model.NamesIn(request.Domain) ?? [],
            ObjectClass.DataSet => server.DataSets.NamesIn(request.Domain, peer),
            _ => [],
        };
        var position = request.After is null ? -1 : Array.BinarySearch(names, request.After, StringComparer.Ordinal);
        var first = position < 0 ? ~position : position + 1;
        var room = peer.PduSize - PduWriter.Overhead;
        var page = names.Skip(first).TakeWhile(name => (room -= name.Length + 3) >= 0).ToList();
        return known ? new NameListResponse(page, first + page.Count < names.Length) : ErrorResponse.NonExistent;
    }

    private async Task<Response> SelectAsync(ObjectName sbo)
    {
        await server.Turn.WaitAsync();
        try
        {
            var answer = server.Controls.Select(sbo, peer);
            peer.Log.Record(TransferKind.Control, sbo, 1, answer.Text is "" ? "the object cannot be selected" : null);
            return new ReadResponse([answer]);
        }
        finally
        {
            server.Turn.Release();
        }
    }

    private async Task<Response> WriteAsync(WriteRequest request)
    {
        if (NamesOf(request.Access) is not [var first, ..] names || names.Count != request.Values.Count)
        {
            return ErrorResponse.ObjectUndefined;
        }

        var refusals = new List<Refusal?>();
        await server.Turn.WaitAsync();
        try
        {
            foreach (var (name, value) in names.Zip(request.Values))
            {
                refusals.Add(await WriteAsync(name, value));
            }
        }
        finally
        {
            server.Turn.Release();
        }

        // A control has a record of its own, also where it shares a request with settings.
        foreach (
            var group in names
                .Zip(refusals, (name, refusal) => (Name: name, Refusal: refusal))
                .GroupBy(item => item.Name.Constraint == "CO" ? item.Name : default)
        )
        {
            var (name, refusal) = group.FirstOrDefault(item => item.Refusal is not null, group.First());
            peer.Log.Record(
                name.Constraint == "CO" ? TransferKind.Control : TransferKind.Write,
                name,
                group.Count(),
                refusal?.Reason
            );
        }

        return new WriteResponse([.. refusals.Select(refusal => refusal?.Error)]);
    }

    private async Task<Refusal?> WriteAsync(ObjectName name, MmsValue value)
    {
        if (server.Model.TypeOf(name) is not { } type)
        {
            return new(DataAccessError.ObjectNonExistent, "there is no such variable");
        }

        if (type.Check(value) is { } error)
        {
            return new(error, $"the value is no {type}");
        }

        return name.Constraint switch
        {
            "RP" or "BR" => server.WriteReportControl(name, value, peer),
            "CO" when name.Last is "Oper" or "SBOw" or "Cancel" => await server.Controls.WriteAsync(
                name,
                type,
                value,
                peer
            ),
            _ when peer.ReadOnly => Refusal.ReadOnly,
            "SP" or "CF" or "DC" or "SE" or "SV" when name.DataObject is not "" => await server.Logic.WriteAsync(
                name,
                value,
                peer
            ),
            _ => Refusal.NotWritable,
        };
    }
}
