namespace Sep2.Iec104;

/// <summary>Turns one request into its replies, by the standard's rules and the handler's answers. It has no I/O of its own.</summary>
internal sealed class Responder(IStationHandler handler, ControlledOptions options, TimeProvider clock)
{
    private readonly CommandGuard _guard = new(options);

    private TimeZoneInfo Zone => options.Link.TimeZone;

    public async ValueTask<IReadOnlyList<Asdu>> AnswerAsync(
        Asdu request,
        TimeSpan arrived,
        TimeSpan now,
        CancellationToken cancel
    )
    {
        if (Screen(request) is { } refused)
        {
            return refused;
        }

        if (request.Type.IsCommand())
        {
            return await CommandAsync(request, arrived, now, cancel).ConfigureAwait(false);
        }

        // Each station answers the global address under its own.
        List<Asdu> replies = [];
        foreach (var station in request.Station == CommonAddress.Global ? handler.Stations : [request.Station])
        {
            replies.AddRange(
                await ServeAsync(request.Mirror(request.Cause, station: station), cancel).ConfigureAwait(false)
            );
        }

        return replies;
    }

    private Asdu[]? Screen(Asdu request)
    {
        var type = request.Type;
        if (type.ElementSize() is null || type.IsMonitoring())
        {
            return Refuse(request, "the type is not supported", Refusal.UnknownType);
        }

        var stoppable = type.IsCommand() || type == TypeId.C_IC_NA_1;
        var usual = type == TypeId.C_RD_NA_1 ? Cause.Request : Cause.Activation;
        if (request.IsNegative || (request.Cause != usual && !(stoppable && request.Cause == Cause.Deactivation)))
        {
            return Refuse(request, $"cause {(int)request.Cause} does not go with the type", Refusal.UnknownCause);
        }

        var global = request.Station == CommonAddress.Global;
        if (
            global
                ? type is not (TypeId.C_IC_NA_1 or TypeId.C_CI_NA_1 or TypeId.C_CS_NA_1)
                : !handler.Stations.Contains(request.Station)
        )
        {
            return Refuse(request, "the common address is unknown", Refusal.UnknownCommonAddress);
        }

        if (request.Count != 1)
        {
            return Refuse(request, $"it has {request.Count} objects instead of one");
        }

        if (!type.IsCommand() && type != TypeId.C_RD_NA_1 && request.AddressAt(0).Value != 0)
        {
            return Refuse(request, "its object address must be 0", Refusal.UnknownObjectAddress);
        }

        var changes =
            type.IsCommand()
            || type == TypeId.C_CS_NA_1
            || (type == TypeId.C_CI_NA_1 && request.ElementAt(0)[0] >> 6 != 0);
        return !changes ? null
            : options.ReadOnly ? Refuse(request, "the station is read-only")
            : request.IsTest ? Refuse(request, "its test bit is set")
            : null;
    }

    private async ValueTask<IReadOnlyList<Asdu>> CommandAsync(
        Asdu request,
        TimeSpan arrived,
        TimeSpan now,
        CancellationToken cancel
    )
    {
        var (command, select) = CommandCodec.Read(request, Zone);
        if (request.Cause == Cause.Deactivation)
        {
            return _guard.Deselect(request.Station, command.Address)
                ? [request.Mirror(Cause.DeactivationConfirmation)]
                : Refuse(request, "the point was not selected");
        }

        // The guard goes first, so that the application never sees a NaN or a stale command.
        if (_guard.Admit(request.Station, command, select, arrived, now, clock.GetUtcNow()) is { } fault)
        {
            return Refuse(request, fault);
        }

        if (handler.Check(request.Station, command) is { } refusal)
        {
            _guard.Deselect(request.Station, command.Address);
            return Refuse(request, $"the point does not take {command.Type} with the value {command.Value}", refusal);
        }

        var result = select
            ? CommandResult.Confirmed
            : await ExecuteOnceAsync(request.Station, command, cancel).ConfigureAwait(false);
        return result.RefusedBecause is { } reason
            ? Refuse(request, reason)
            : Confirm(request, result.Feedback, result.FeedbackCause, result.Terminates);
    }

    private async ValueTask<CommandResult> ExecuteOnceAsync(
        CommonAddress station,
        Command command,
        CancellationToken cancel
    )
    {
        var executed = options.Group?.Executed;
        if (executed?.EarlierResult(station, command, this) is { } earlier)
        {
            return earlier;
        }

        var result = await handler.ExecuteAsync(station, command, cancel).ConfigureAwait(false);
        executed?.Add(station, command, this, result);
        return result;
    }

    private async ValueTask<IReadOnlyList<Asdu>> ServeAsync(Asdu request, CancellationToken cancel)
    {
        var station = request.Station;
        switch (request.Type)
        {
            case TypeId.C_IC_NA_1 when request.Cause == Cause.Deactivation:
                return Refuse(request, "an interrogation is answered whole and cannot be stopped");
            case TypeId.C_IC_NA_1:
                var cause = (Cause)request.ElementAt(0)[0];
                var group = cause - Cause.Interrogated;
                return
                    group is >= 0 and <= 16
                    && await handler.InterrogateAsync(station, group, cancel).ConfigureAwait(false) is { } points
                    ? Confirm(request, points, cause, terminate: true)
                    : Refuse(request, $"qualifier {(int)cause} names no group of the station");
            case TypeId.C_CI_NA_1:
                var (which, what) = (request.ElementAt(0)[0] & 0x3F, (CounterRequest)(request.ElementAt(0)[0] >> 6));
                return
                    which is >= 1 and <= 5
                    && await handler.InterrogateCountersAsync(station, which % 5, what, cancel).ConfigureAwait(false)
                        is { } counters
                    ? Confirm(
                        request,
                        what == CounterRequest.Read ? counters : [],
                        Cause.CounterInterrogated + (which % 5),
                        terminate: true
                    )
                    : Refuse(request, "the station has no such counters");
            case TypeId.C_RD_NA_1:
                return await handler.ReadAsync(station, request.AddressAt(0), cancel).ConfigureAwait(false) is { } point
                    ? PointPacker.Pack([point], Cause.Request, station, request.Originator, Zone)
                    : Refuse(request, "the object address is unknown", Refusal.UnknownObjectAddress);
            case TypeId.C_CS_NA_1:
                return
                    TimeTag.Read(request.ElementAt(0), Zone) is { } time
                    && await handler.SynchronizeClockAsync(station, time, cancel).ConfigureAwait(false)
                    ? [request.Mirror(Cause.ActivationConfirmation)]
                    : Refuse(request, "the station does not take this time");
            default:
                return [request.Mirror(Cause.ActivationConfirmation)]; // The test command.
        }
    }

    private List<Asdu> Confirm(Asdu request, IReadOnlyList<PointValue> points, Cause cause, bool terminate)
    {
        List<Asdu> replies = [request.Mirror(Cause.ActivationConfirmation)];
        if (points.Count > 0)
        {
            replies.AddRange(PointPacker.Pack([.. points], cause, request.Station, request.Originator, Zone));
        }

        if (terminate)
        {
            replies.Add(request.Mirror(Cause.ActivationTermination));
        }

        return replies;
    }

    private Asdu[] Refuse(Asdu request, string reason, Refusal refusal = Refusal.Declined)
    {
        ObjectAddress? address =
            request.Type.ElementSize() is not null && request.Count > 0 ? request.AddressAt(0) : null;
        options.OnRefused?.Invoke(new(request.Type, request.Station, address, refusal, reason));
        return [request.Refuse(refusal)];
    }
}
