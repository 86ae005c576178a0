namespace Sep2.Dnp3;

/// <summary>Works out the answer to each of one connection's requests. It reads a request whole before it changes anything.</summary>
/// <param name="now">The time of the connection, as in <see cref="Request.Arrival"/>.</param>
internal sealed class Responder(
    Outstation outstation,
    Association association,
    IOutstationHandler handler,
    OutstationOptions options,
    Func<TimeSpan> now,
    TimeProvider clock
)
{
    private const int NeedTimeBit = 4;
    private const int RestartBit = 7;

    private readonly CommandResponder _commands = new(outstation.Table, handler, options, now);
    private DateTimeOffset? _recordedTime;

    public async ValueTask<Answer> AnswerAsync(Request request)
    {
        try
        {
            if (request.Function is >= FunctionCode.Select and <= FunctionCode.DirectOperateNoAck)
            {
                return await _commands.AnswerAsync(request).ConfigureAwait(false);
            }

            _commands.ForgetSelection();
            if (
                request.Function
                is FunctionCode.Read
                    or FunctionCode.ImmediateFreeze
                    or FunctionCode.ImmediateFreezeNoAck
            )
            {
                await handler.RefreshAsync().ConfigureAwait(false);
            }

            return request.Function switch
            {
                FunctionCode.Read => Read(request),
                FunctionCode.Write => Write(request),
                FunctionCode.ImmediateFreeze or FunctionCode.ImmediateFreezeNoAck => Freeze(request),
                FunctionCode.EnableUnsolicited when options.AllowsUnsolicited => SwitchUnsolicited(request),
                FunctionCode.DisableUnsolicited => SwitchUnsolicited(request),
                FunctionCode.DelayMeasure => MeasureDelay(request),
                FunctionCode.RecordCurrentTime => RecordTime(request),
                _ => Refuse(request, Indications.FunctionNotSupported, "the function is not supported"),
            };
        }
        catch (BadObjectsException fault)
        {
            return Refuse(request, fault.Indication, fault.Message);
        }
    }

    private static void RequireNoObjects(Request request)
    {
        if (!request.Objects.IsEmpty)
        {
            throw new BadObjectsException(Indications.ParameterError, "the function takes no objects");
        }
    }

    private Answer Refuse(Request request, Indications indication, string reason)
    {
        handler.OnRefused(
            Enum.IsDefined(request.Function) ? $"{request.Function}" : $"function {request.Function}",
            reason
        );
        return new(indication);
    }

    private Answer Read(Request request)
    {
        var read = new ReadRequest(outstation.Table);
        Answer answer;
        lock (outstation.Gate)
        {
            answer = read.Select(request.Objects, association.Events, clock.GetUtcNow());
        }

        if (read.Faults.Count > 0)
        {
            handler.OnRefused("part of a Read", string.Join("; ", read.Faults.Select(fault => fault.Message)));
        }

        return answer;
    }

    private Answer Write(Request request)
    {
        var clearsRestart = false;
        var reader = new ObjectReader(request.Objects);
        do
        {
            var header = reader.ReadHeader();
            switch (header)
            {
                case { Group: ObjectGroup.Indications, Variation: 1 }:
                    if (header is not { Start: RestartBit or NeedTimeBit, Count: 1 } || (reader.Take(1)[0] & 1) != 0)
                    {
                        throw new BadObjectsException(
                            Indications.ParameterError,
                            "only the indications 4 and 7 can be written, and only with 0"
                        );
                    }

                    clearsRestart |= header.Start == RestartBit;
                    break;
                case { Group: ObjectGroup.Time, Variation: 1 or 3 }:
                    if (header is not { IsCount: true, Count: 1 })
                    {
                        throw header.WrongQualifier();
                    }

                    CheckTime(
                        Timestamps.Read(reader.Take(Timestamps.Size)),
                        header.Variation == 1 ? TimeOf(request) : _recordedTime
                    );
                    break;
                default:
                    throw header.Unknown();
            }
        } while (reader.HasMore);

        lock (outstation.Gate)
        {
            association.HasRestarted &= !clearsRestart;
        }

        return Answer.Empty;
    }

    // Our clock stays as it is, so a wrong time is refused.
    private void CheckTime(long written, DateTimeOffset? ours)
    {
        if (ours is null)
        {
            throw new BadObjectsException(Indications.ParameterError, "no time has been recorded");
        }

        var offset = (written - Timestamps.MillisecondsOf(ours)) / 1000.0;
        if (Math.Abs(offset) > options.MaxCommandAge.TotalSeconds)
        {
            throw new BadObjectsException(
                Indications.ParameterError,
                $"its time is {offset:F0} s from ours, and our clock is never set"
            );
        }
    }

    private Answer MeasureDelay(Request request)
    {
        RequireNoObjects(request);
        var milliseconds = ushort.CreateSaturating((now() - request.Arrival).TotalMilliseconds);
        return new()
        {
            Objects = [ObjectGroup.Delay, 2, (byte)Qualifier.Count8, 1, (byte)milliseconds, (byte)(milliseconds >> 8)],
        };
    }

    private Answer RecordTime(Request request)
    {
        RequireNoObjects(request);
        _recordedTime = TimeOf(request);
        return Answer.Empty;
    }

    private DateTimeOffset TimeOf(Request request) => clock.GetUtcNow() - (now() - request.Arrival);

    private Answer Freeze(Request request)
    {
        var places = new SortedSet<int>();
        var reader = new ObjectReader(request.Objects);
        do
        {
            var header = reader.ReadHeader();
            if (ObjectFormat.KindOf(header.Group) != (PointType.Counter, false) || header.Variation != 0)
            {
                throw header.Unknown();
            }

            var (start, end) = header.IsAll
                ? outstation.Table.PlacesOf(PointType.Counter)
                : outstation.Table.PlacesOf(PointType.Counter, header.Start, header.Count);
            if (header.IndexSize > 0 || (!header.IsAll && end - start != header.Count))
            {
                throw header.WrongQualifier();
            }

            places.UnionWith(Enumerable.Range(start, end - start));
        } while (reader.HasMore);

        outstation.Freeze(places);
        return Answer.Empty;
    }

    private Answer SwitchUnsolicited(Request request)
    {
        var classes = Classes.None;
        var reader = new ObjectReader(request.Objects);
        while (reader.HasMore)
        {
            var header = reader.ReadHeader();
            if ((ObjectGroup.ClassOf(header) & Classes.Events) == 0)
            {
                throw header.Unknown();
            }

            classes |= header.IsAll ? ObjectGroup.ClassOf(header) : throw header.WrongQualifier();
        }

        lock (outstation.Gate)
        {
            association.UnsolicitedClasses =
                request.Function == FunctionCode.EnableUnsolicited
                    ? association.UnsolicitedClasses | classes
                    : association.UnsolicitedClasses & ~classes;
        }

        return Answer.Empty;
    }
}
