"""FIX 4.2: the messages that elox reads or writes, and their tags. `dictionary.py` gives the notation."""

# Not compiled: it is a table.

from typing import Final

LAST_TAG: Final = 446
UNUSED_TAGS: Final = "101 220-222 224-230 232-261"
MESSAGE_TYPES: Final = """
    0 1 2 3 4 5 6 7 8 9 A B C D E F G H J K L M N P Q R S T V W X Y Z a b c d e f g h i j k l m
"""

HEADER: Final = """
    8! 9! 34! 35! 43 49! 50 52! 56! 57 90 91 97 115 116 122 128 129 142 143 144 145 212 213 347 369 370
"""
TRAILER: Final = "93 89 10!"
COMPONENTS: Final = {
    "Instrument": "65 48 22 167 200 205 201 202 206 231 223 207 106 348 349 107 350 351",
}
BODIES: Final = {
    "0 Heartbeat": "112",
    "1 TestRequest": "112!",
    "2 ResendRequest": "7! 16!",
    "3 Reject": "45! 58 354 355 371 372 373",
    "4 SequenceReset": "36! 123",
    "5 Logout": "58 354 355",
    "8 ExecutionReport": """
        1 6! 11 14! 15 17! 18 19 20! 22 31 32 37! 38 39! 40 41 44 47 48 54! 55! 58 59 60 65 76 77 103 109 126 150!
        151! 167 207 376 378 432 439 440
    """,
    "9 OrderCancelReject": "1 11! 37! 39! 41! 58 60 76 102 109 434!",
    "A Logon": "95 96 98! 108! 141 383 384(372 385)",
    "D NewOrderSingle": """
        1 11! 12 13 15 18 21! 23 38 40! 44 47 54! 55! 58 59 60! 63 64 76 77 78(79 80) 81 99 100 109 110 111 114 117
        120 121 126 140 152 168 192 193 203 204 210 211 354 355 376 377 386(336) 388 389 427 432 439 440 $Instrument
    """,
    "F OrderCancelRequest": "1 11! 37 38 41! 54! 55! 58 60! 66 76 109 152 354 355 376 377 $Instrument",
    "G OrderCancelReplaceRequest": """
        1 11! 12 13 15 18 21! 37 38 40! 41! 44 47 54! 55! 58 59 60! 63 64 66 76 77 78(79 80) 99 100 109 110 111 114
        120 121 126 152 168 192 193 203 204 210 211 354 355 376 377 386(336) 388 389 427 432 439 440 $Instrument
    """,
    "H OrderStatusRequest": "1 11! 37 54! 55! 76 109 $Instrument",
    "V MarketDataRequest": "146!(55! $Instrument 336) 262! 263! 264! 265 266 267!(269!)",
    "W MarketDataSnapshotFullRefresh": "55! 262 268!(269! 270! 271 272 273 282 37 346 290)",
    "X MarketDataIncrementalRefresh": "262 268!(279! 285 269 278 55 270 271 272 273 282 37 346)",
    "Y MarketDataRequestReject": "58 262! 281",
    "c SecurityDefinitionRequest": """
        15 55 58 146(311 312 309 305 310 313 314 315 316 317 436 435 308 306 362 363 307 364 365 319 54 318) 320!
        321! 336 354 355 $Instrument
    """,
    "d SecurityDefinition": "15 55 58 167 320! 322! 323 393!",
    "e SecurityStatusRequest": "15 55! 263! 324! 336 $Instrument",
    "f SecurityStatus": "55! 60 324 325 326 327",
    "g TradingSessionStatusRequest": "263! 335! 336 338 339",
    "h TradingSessionStatus": "58 325 335 336! 340! 341 342 344 345",
    "j BusinessMessageReject": "45 58 354 355 372! 379 380!",
}

FIELDS: Final = """
1 Account text
6 AvgPx price
7 BeginSeqNo int
8 BeginString text
9 BodyLength int
10 CheckSum text
11 ClOrdID text
12 Commission decimal
13 CommType char 1 2 3
14 CumQty qty
15 Currency text
16 EndSeqNo int
17 ExecID text
18 ExecInst words 0 1 2 3 4 5 6 7 8 9 A B C D E F G I L M N O P R S T U V W
19 ExecRefID text
20 ExecTransType char 0 1 2 3
21 HandlInst char 1 2 3
22 IDSource text 1 2 3 4 5 6 7 8 9
23 IOIid text
31 LastPx price
32 LastShares qty
34 MsgSeqNum int
35 MsgType text
36 NewSeqNo int
37 OrderID text
38 OrderQty qty
39 OrdStatus char 0 1 2 3 4 5 6 7 8 9 A B C D E
40 OrdType char 1 2 3 4 5 6 7 8 9 A B C D E F G H I P
41 OrigClOrdID text
43 PossDupFlag flag
44 Price price
45 RefSeqNum int
47 Rule80A char A B C D E F H I J K L M N O P R S T U W X Y Z
48 SecurityID text
49 SenderCompID text
50 SenderSubID text
52 SendingTime time
54 Side char 1 2 3 4 5 6 7 8 9
55 Symbol text
56 TargetCompID text
57 TargetSubID text
58 Text text
59 TimeInForce char 0 1 2 3 4 5 6
60 TransactTime time
63 SettlmntTyp char 0 1 2 3 4 5 6 7 8 9
64 FutSettDate date
65 SymbolSfx text
66 ListID text
76 ExecBroker text
77 OpenClose char C O
78 NoAllocs int
79 AllocAccount text
80 AllocShares qty
81 ProcessCode char 0 1 2 3 4 5 6
89 Signature data
90 SecureDataLen length
91 SecureData data
93 SignatureLength length
95 RawDataLength length
96 RawData data
97 PossResend flag
98 EncryptMethod int 0 1 2 3 4 5 6
99 StopPx price
100 ExDestination text
102 CxlRejReason int 0 1 2 3
103 OrdRejReason int 0 1 2 3 4 5 6 7 8
106 Issuer text
107 SecurityDesc text
108 HeartBtInt int
109 ClientID text
110 MinQty qty
111 MaxFloor qty
112 TestReqID text
114 LocateReqd flag
115 OnBehalfOfCompID text
116 OnBehalfOfSubID text
117 QuoteID text
120 SettlCurrency text
121 ForexReq flag
122 OrigSendingTime time
123 GapFillFlag flag
126 ExpireTime time
128 DeliverToCompID text
129 DeliverToSubID text
140 PrevClosePx price
141 ResetSeqNumFlag flag
142 SenderLocationID text
143 TargetLocationID text
144 OnBehalfOfLocationID text
145 DeliverToLocationID text
146 NoRelatedSym int
150 ExecType char 0 1 2 3 4 5 6 7 8 9 A B C D E
151 LeavesQty qty
152 CashOrderQty qty
167 SecurityType text ? BA CB CD CP CS FN GN MF PS RP SL TD CMO CPP FHA FHL FOR FUT IET MIO MPO MPP MPT OPT WAR ZOO
    CORP GOVT MUNI NONE RVRP USTB
168 EffectiveTime time
192 OrderQty2 qty
193 FutSettDate2 date
200 MaturityMonthYear text
201 PutOrCall int 0 1
202 StrikePrice price
203 CoveredOrUncovered int 0 1
204 CustomerOrFirm int 0 1
205 MaturityDay int
206 OptAttribute char
207 SecurityExchange text
210 MaxShow qty
211 PegDifference price
212 XmlDataLen length
213 XmlData data
223 CouponRate decimal
231 ContractMultiplier decimal
262 MDReqID text
263 SubscriptionRequestType char 0 1 2
264 MarketDepth int
265 MDUpdateType int 0 1
266 AggregatedBook flag
267 NoMDEntryTypes int
268 NoMDEntries int
269 MDEntryType char 0 1 2 3 4 5 6 7 8 9
270 MDEntryPx price
271 MDEntrySize qty
272 MDEntryDate utcdate
273 MDEntryTime utctime
278 MDEntryID text
279 MDUpdateAction char 0 1 2
281 MDReqRejReason char 0 1 2 3 4 5 6 7 8
282 MDEntryOriginator text
285 DeleteReason char 0 1
290 MDEntryPositionNo int
305 UnderlyingIDSource text
306 UnderlyingIssuer text
307 UnderlyingSecurityDesc text
308 UnderlyingSecurityExchange text
309 UnderlyingSecurityID text
310 UnderlyingSecurityType text
311 UnderlyingSymbol text
312 UnderlyingSymbolSfx text
313 UnderlyingMaturityMonthYear text
314 UnderlyingMaturityDay int
315 UnderlyingPutOrCall int
316 UnderlyingStrikePrice price
317 UnderlyingOptAttribute char
318 UnderlyingCurrency text
319 RatioQty qty
320 SecurityReqID text
321 SecurityRequestType int 0 1 2 3
322 SecurityResponseID text
323 SecurityResponseType int 1 2 3 4 5 6
324 SecurityStatusReqID text
325 UnsolicitedIndicator flag
326 SecurityTradingStatus int 1 2 3 4 5 6 7 8 9 10 12 13 14 15 16 17 18 19 20
327 HaltReasonChar char D E I M P X
335 TradSesReqID text
336 TradingSessionID text
338 TradSesMethod int 1 2 3
339 TradSesMode int 1 2 3
340 TradSesStatus int 1 2 3 4 5
341 TradSesStartTime time
342 TradSesOpenTime time
344 TradSesCloseTime time
345 TradSesEndTime time
346 NumberOfOrders int
347 MessageEncoding text UTF-8 EUC-JP Shift_JIS ISO-2022-JP
348 EncodedIssuerLen length
349 EncodedIssuer data
350 EncodedSecurityDescLen length
351 EncodedSecurityDesc data
354 EncodedTextLen length
355 EncodedText data
362 EncodedUnderlyingIssuerLen length
363 EncodedUnderlyingIssuer data
364 EncodedUnderlyingSecurityDescLen length
365 EncodedUnderlyingSecurityDesc data
369 LastMsgSeqNumProcessed int
370 OnBehalfOfSendingTime time
371 RefTagID int
372 RefMsgType text
373 SessionRejectReason int 0 1 2 3 4 5 6 7 8 9 10 11
376 ComplianceID text
377 SolicitedFlag flag
378 ExecRestatementReason int 0 1 2 3 4 5
379 BusinessRejectRefID text
380 BusinessRejectReason int 0 1 2 3 4 5
383 MaxMessageSize int
384 NoMsgTypes int
385 MsgDirection char R S
386 NoTradingSessions int
388 DiscretionInst char 0 1 2 3 4 5
389 DiscretionOffset price
393 TotalNumSecurities int
427 GTBookingInst int 0 1 2
432 ExpireDate date
434 CxlRejResponseTo char 1 2
435 UnderlyingCouponRate decimal
436 UnderlyingContractMultiplier decimal
439 ClearingFirm text
440 ClearingAccount text
"""
