"""FIX 4.4: the messages that elox reads or writes, and their tags. `dictionary.py` gives the notation."""

# Not compiled: it is a table.

from typing import Final

LAST_TAG: Final = 956
UNUSED_TAGS: Final = """
    20 24 46 47 51 76 86 92 101 105 109 125 166 173-187 204 205 219 261 314 319 370 439 440 449 450 465 653 685 809 831
"""
MESSAGE_TYPES: Final = """
    0 1 2 3 4 5 6 7 8 9 A B C D E F G H J K L M N P Q R S T V W X Y Z a b c d e f g h i j k l m n o p q r s t u v w
    x y z AA AB AC AD AE AF AG AH AI AJ AK AL AM AN AO AP AQ AR AS AT AU AV AW AX AY AZ BA BB BC BD BE BF BG BH
"""

HEADER: Final = """
    8! 9! 34! 35! 43 49! 50 52! 56! 57 90 91 97 115 116 122 128 129 142 143 144 145 212 213 347 369 627(628 629 630)
"""
TRAILER: Final = "93 89 10!"
COMPONENTS: Final = {
    "Instrument": """
        55 65 48 22 454(455 456) 460 461 167 762 200 541 201 224 225 239 226 227 228 255 543 470 471 472 240 202 947
        206 231 223 207 106 348 349 107 350 351 691 667 875 876 864(865 866 867 868) 873 874
    """,
    "Underlying": """
        311 312 309 305 457(458 459) 462 463 310 763 313 542 315 241 242 243 244 245 246 256 595 592 593 594 247 316
        941 317 436 435 308 306 362 363 307 364 365 877 878 318 879 810 882 883 884 885 886 887(888 889)
    """,
    "Financing": "913 914 915 918 788 916 917 919 898",
    "Parties": "453(448 447 452 802(523 803))",
    "Legs": """
        555(600 601 602 603 604(605 606) 607 608 609 764 610 611 248 249 250 251 252 253 257 599 596 597 598 254 612
        942 613 614 615 616 617 618 619 620 621 622 623 624 556 740 739 955 956)
    """,
    "Attributes": "668 869 870(871 872)",
}
BODIES: Final = {
    "0 Heartbeat": "112",
    "1 TestRequest": "112!",
    "2 ResendRequest": "7! 16!",
    "3 Reject": "45! 58 354 355 371 372 373",
    "4 SequenceReset": "36! 123",
    "5 Logout": "58 354 355",
    "8 ExecutionReport": """
        1 6! 11 14! 15 17! 18 19 22 31 32 37! 38 39! 40 41 44 48 54! 55 58 59 60 65 77 103 126 150! 151! 167 207 376
        378 432 454(455 456) 460 461 526 528 529 581 582 583 584 660 790 851 911 912 $Parties
    """,
    "9 OrderCancelReject": "1 11! 37! 39! 41! 58 60 102 434! 526 581 583 660",
    "A Logon": "95 96 98! 108! 141 383 384(372 385) 464 553 554 789",
    "D NewOrderSingle": """
        1 11! 12 13 15 18 21 23 38 40! 44 54! 58 59 60! 63 64 70 75 77 78(79 661 736 467 539(524 525 538 804(545
        805)) 80) 81 99 100 110 111 114 117 120 121 126 140 152 168 192 193 203 210 211 218 220 221 222 229 232(233
        234) 235 236 354 355 376 377 386(336 625) 388 389 423 427 432 468 469 479 480 481 494 497 513 516 526 528
        529 544 581 582 583 589 590 591 635 640 660 662 663 696 697 698 699 701 711($Underlying) 761 775 835 836 837
        838 840 841 842 843 844 846 847 848 849 854 $Financing $Instrument $Parties
    """,
    "F OrderCancelRequest": """
        1 11! 37 38 41! 54! 58 60! 66 152 354 355 376 468 469 516 526 581 583 586 660 711($Underlying) $Financing
        $Instrument $Parties
    """,
    "G OrderCancelReplaceRequest": """
        1 11! 12 13 15 18 21 37 38 40! 41! 44 54! 58 59 60! 63 64 66 70 75 77 78(79 661 736 467 539(524 525 538
        804(545 805)) 80) 99 100 110 111 114 120 121 126 152 168 192 193 203 210 211 218 220 221 222 229 235 236 354
        355 376 377 386(336 625) 388 389 423 427 432 468 469 479 480 481 494 497 513 516 526 528 529 544 581 582 583
        586 589 590 591 635 640 660 662 663 696 697 698 699 701 711($Underlying) 761 775 835 836 837 838 840 841 842
        843 844 846 847 848 849 854 $Financing $Instrument $Parties
    """,
    "H OrderStatusRequest": "1 11! 37 54! 526 583 660 711($Underlying) 790 $Financing $Instrument $Parties",
    "V MarketDataRequest": """
        146!($Instrument 711($Underlying) $Legs) 262! 263! 264! 265 266 267!(269!) 286 386(336 625) 546 547 812 815
    """,
    "W MarketDataSnapshotFullRefresh": "55 262 268!(269! 270 271 272 273 282 37 346 290)",
    "X MarketDataIncrementalRefresh": "262 268!(279! 285 269 278 55 270 271 272 273 282 37 346)",
    "Y MarketDataRequestReject": "58 262! 281",
    "c SecurityDefinitionRequest": """
        15 58 263 320! 321! 336 354 355 625 711($Underlying) 827 $Attributes $Instrument $Legs
    """,
    "d SecurityDefinition": "15 55 58 167 320! 322! 323!",
    "e SecurityStatusRequest": "15 263! 324! 336 625 711($Underlying) $Attributes $Instrument $Legs",
    "f SecurityStatus": "55 58 60 324 325 326 327",
    "g TradingSessionStatusRequest": "263! 335! 336 338 339 625",
    "h TradingSessionStatus": "58 325 335 336! 340! 341 342 344 345 567 625",
    "j BusinessMessageReject": "45 58 354 355 372! 379 380!",
    "q OrderMassCancelRequest": "11! 54 58 60! 336 354 355 526 530! 625 $Instrument $Underlying",
    "r OrderMassCancelReport": "11 37! 54 55 58 65 526 530! 531! 532 533",
    "x SecurityListRequest": """
        15 58 263 320! 336 354 355 559! 625 711($Underlying) $Attributes $Financing $Instrument $Legs
    """,
    "y SecurityList": "146(55 167 15 561) 320! 322! 393 560! 893",
    "AF OrderMassStatusRequest": "1 54 336 584! 585! 625 660 $Instrument $Parties $Underlying",
}

FIELDS: Final = """
1 Account text
6 AvgPx price
7 BeginSeqNo seqnum
8 BeginString text
9 BodyLength length
10 CheckSum text
11 ClOrdID text
12 Commission decimal
13 CommType char 1 2 3 4 5 6
14 CumQty qty
15 Currency text
16 EndSeqNo seqnum
17 ExecID text
18 ExecInst words 0 1 2 3 4 5 6 7 8 9 A B C D E F G H I J K L M N O P Q R S U V W X Y Z a b c d e
19 ExecRefID text
21 HandlInst char 1 2 3
22 SecurityIDSource text 1 2 3 4 5 6 7 8 9 A B C D E F G H I J
23 IOIID text
31 LastPx price
32 LastQty qty
34 MsgSeqNum seqnum
35 MsgType text
36 NewSeqNo seqnum
37 OrderID text
38 OrderQty qty
39 OrdStatus char 0 1 2 3 4 6 7 8 9 A B C D E
40 OrdType char 1 2 3 4 6 7 8 9 D E G I J K L M P
41 OrigClOrdID text
43 PossDupFlag flag
44 Price price
45 RefSeqNum seqnum
48 SecurityID text
49 SenderCompID text
50 SenderSubID text
52 SendingTime time
54 Side char 1 2 3 4 5 6 7 8 9 A B C D E F G
55 Symbol text
56 TargetCompID text
57 TargetSubID text
58 Text text
59 TimeInForce char 0 1 2 3 4 5 6 7
60 TransactTime time
63 SettlType char 0 1 2 3 4 5 6 7 8 9
64 SettlDate date
65 SymbolSfx text
66 ListID text
70 AllocID text
75 TradeDate date
77 PositionEffect char C F O R
78 NoAllocs count
79 AllocAccount text
80 AllocQty qty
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
102 CxlRejReason int 0 1 2 3 4 5 6 99
103 OrdRejReason int 0 1 2 3 4 5 6 7 8 9 10 11 13 14 15 99
106 Issuer text
107 SecurityDesc text
108 HeartBtInt int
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
146 NoRelatedSym count
150 ExecType char 0 3 4 5 6 7 8 9 A B C D E F G H I
151 LeavesQty qty
152 CashOrderQty qty
167 SecurityType text AN BA BN CB CD CL CP CS DN GO MF MT PN PS TD ABS BOX CMO CPP FAC FOR FUT IET LQN MBS MIO MPO
    MPP MPT MTN OPT PEF RAN REV STN TAN TBA UST WAR XCN YCD CMBS COFO COFP CORP DINP DUAL EUCD EUCP FADN LOFC MLEG
    NONE PZFJ REPO RVLV TAXA TCAL TECP TERM TINT TIPS TPRN TRAN USTB VRDN YANK BRADY EUSOV ONITE PFAND SPCLA SPCLO
    SPCLT SUPRA SWING TBILL TBOND TNOTE BRIDGE EUCORP STRUCT XLINKD AMENDED BUYSELL DEFLTED EUSUPRA FORWARD MATURED
    REPLACD RETIRED RVLVTRM SECLOAN WITHDRN SECPLEDGE
168 EffectiveTime time
192 OrderQty2 qty
193 SettlDate2 date
200 MaturityMonthYear text
201 PutOrCall int 0 1
202 StrikePrice price
203 CoveredOrUncovered int 0 1
206 OptAttribute char
207 SecurityExchange text
210 MaxShow qty
211 PegOffsetValue decimal
212 XmlDataLen length
213 XmlData data
218 Spread price
220 BenchmarkCurveCurrency text
221 BenchmarkCurveName text
222 BenchmarkCurvePoint text
223 CouponRate decimal
224 CouponPaymentDate date
225 IssueDate date
226 RepurchaseTerm int
227 RepurchaseRate decimal
228 Factor decimal
229 TradeOriginationDate date
231 ContractMultiplier decimal
232 NoStipulations count
233 StipulationType text AMT LOT MAT PPL PPM PPT WAC WAL WAM GEOG PMAX PROD TEXT WALA ISSUE PRICE WHOLE YIELD BGNCON
    COUPON ISSUER LOTVAR MINQTY PIECES RATING SECTOR STRUCT TRDVAR HAIRCUT INSURED MAXSUBS MINDNOM MININCR PAYFREQ
    PROTECT PURPOSE SECTYPE BANKQUAL CURRENCY LOOKBACK MATURITY PXSOURCE SUBSFREQ SUBSLEFT AUTOREINV ISSUESIZE
    PRICEFREQ CUSTOMDATE REDEMPTION RESTRICTED
234 StipulationValue text
235 YieldType text PUT BOOK CALL MARK TRUE CLOSE GROSS WORST ANNUAL CHANGE SIMPLE TENDER ATISSUE CURRENT OPENAVG
    AFTERTAX COMPOUND LASTYEAR MATURITY PROCEEDS TAXEQUIV GOVTEQUIV INFLATION LASTCLOSE LASTMONTH PREVCLOSE
    VALUE1/32 NEXTREFUND SEMIANNUAL AVGMATURITY LASTQUARTER LONGAVGLIFE SHORTAVGLIFE INVERSEFLOATER
236 Yield decimal
239 RepoCollateralSecurityType text
240 RedemptionDate date
241 UnderlyingCouponPaymentDate date
242 UnderlyingIssueDate date
243 UnderlyingRepoCollateralSecurityType text
244 UnderlyingRepurchaseTerm int
245 UnderlyingRepurchaseRate decimal
246 UnderlyingFactor decimal
247 UnderlyingRedemptionDate date
248 LegCouponPaymentDate date
249 LegIssueDate date
250 LegRepoCollateralSecurityType text
251 LegRepurchaseTerm int
252 LegRepurchaseRate decimal
253 LegFactor decimal
254 LegRedemptionDate date
255 CreditRating text
256 UnderlyingCreditRating text
257 LegCreditRating text
262 MDReqID text
263 SubscriptionRequestType char 0 1 2
264 MarketDepth int
265 MDUpdateType int 0 1
266 AggregatedBook flag
267 NoMDEntryTypes count
268 NoMDEntries count
269 MDEntryType char 0 1 2 3 4 5 6 7 8 9 A B C
270 MDEntryPx price
271 MDEntrySize qty
272 MDEntryDate utcdate
273 MDEntryTime utctime
278 MDEntryID text
279 MDUpdateAction char 0 1 2
281 MDReqRejReason char 0 1 2 3 4 5 6 7 8 9 A B C
282 MDEntryOriginator text
285 DeleteReason char 0 1
286 OpenCloseSettlFlag words 0 1 2 3 4 5
290 MDEntryPositionNo int
305 UnderlyingSecurityIDSource text
306 UnderlyingIssuer text
307 UnderlyingSecurityDesc text
308 UnderlyingSecurityExchange text
309 UnderlyingSecurityID text
310 UnderlyingSecurityType text
311 UnderlyingSymbol text
312 UnderlyingSymbolSfx text
313 UnderlyingMaturityMonthYear text
315 UnderlyingPutOrCall int
316 UnderlyingStrikePrice price
317 UnderlyingOptAttribute char
318 UnderlyingCurrency text
320 SecurityReqID text
321 SecurityRequestType int 0 1 2 3
322 SecurityResponseID text
323 SecurityResponseType int 1 2 5 6
324 SecurityStatusReqID text
325 UnsolicitedIndicator flag
326 SecurityTradingStatus int 1 2 3 4 5 6 7 8 9 10 12 13 14 15 16 17 18 19 20 21 22 23
327 HaltReasonChar char D E I M P X
335 TradSesReqID text
336 TradingSessionID text
338 TradSesMethod int 1 2 3
339 TradSesMode int 1 2 3
340 TradSesStatus int 0 1 2 3 4 5 6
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
369 LastMsgSeqNumProcessed seqnum
371 RefTagID int
372 RefMsgType text
373 SessionRejectReason int 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 99
376 ComplianceID text
377 SolicitedFlag flag
378 ExecRestatementReason int 0 1 2 3 4 5 6 7 8 9 10 99
379 BusinessRejectRefID text
380 BusinessRejectReason int 0 1 2 3 4 5 6 7
383 MaxMessageSize length
384 NoMsgTypes count
385 MsgDirection char R S
386 NoTradingSessions count
388 DiscretionInst char 0 1 2 3 4 5 6
389 DiscretionOffsetValue decimal
393 TotNoRelatedSym int
423 PriceType int 1 2 3 4 5 6 7 8 9 10 11
427 GTBookingInst int 0 1 2
432 ExpireDate date
434 CxlRejResponseTo char 1 2
435 UnderlyingCouponRate decimal
436 UnderlyingContractMultiplier decimal
447 PartyIDSource char 1 2 3 4 5 6 7 8 9 A B C D E F G H I
448 PartyID text
452 PartyRole int 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 24 25 26 27 28 29 30 31 32 33 34 35 36 37
    38
453 NoPartyIDs count
454 NoSecurityAltID count
455 SecurityAltID text
456 SecurityAltIDSource text
457 NoUnderlyingSecurityAltID count
458 UnderlyingSecurityAltID text
459 UnderlyingSecurityAltIDSource text
460 Product int 1 2 3 4 5 6 7 8 9 10 11 12 13
461 CFICode text
462 UnderlyingProduct int
463 UnderlyingCFICode text
464 TestMessageIndicator flag
467 IndividualAllocID text
468 RoundingDirection char 0 1 2
469 RoundingModulus decimal
470 CountryOfIssue text
471 StateOrProvinceOfIssue text
472 LocaleOfIssue text
479 CommCurrency text
480 CancellationRights char M N O Y
481 MoneyLaunderingStatus char 1 2 3 N Y
494 Designation text
497 FundRenewWaiv char N Y
513 RegistID text
516 OrderPercent decimal
523 PartySubID text
524 NestedPartyID text
525 NestedPartyIDSource char
526 SecondaryClOrdID text
528 OrderCapacity char A G I P R W
529 OrderRestrictions words 1 2 3 4 5 6 7 8 9 A
530 MassCancelRequestType char 1 2 3 4 5 6 7
531 MassCancelResponse char 0 1 2 3 4 5 6 7
532 MassCancelRejectReason text 0 1 2 3 4 5 6 99
533 TotalAffectedOrders int
538 NestedPartyRole int
539 NoNestedPartyIDs count
541 MaturityDate date
542 UnderlyingMaturityDate date
543 InstrRegistry text
544 CashMargin char 1 2 3
545 NestedPartySubID text
546 Scope words 1 2 3
547 MDImplicitDelete flag
553 Username text
554 Password text
555 NoLegs count
556 LegCurrency text
559 SecurityListRequestType int 0 1 2 3 4
560 SecurityRequestResult int 0 1 2 3 4 5
561 RoundLot qty
567 TradSesStatusRejReason int 1 99
581 AccountType int 1 2 3 4 6 7 8
582 CustOrderCapacity int 1 2 3 4
583 ClOrdLinkID text
584 MassStatusReqID text
585 MassStatusReqType int 1 2 3 4 5 6 7 8
586 OrigOrdModTime time
589 DayBookingInst char 0 1 2
590 BookingUnit char 0 1 2
591 PreallocMethod char 0 1
592 UnderlyingCountryOfIssue text
593 UnderlyingStateOrProvinceOfIssue text
594 UnderlyingLocaleOfIssue text
595 UnderlyingInstrRegistry text
596 LegCountryOfIssue text
597 LegStateOrProvinceOfIssue text
598 LegLocaleOfIssue text
599 LegInstrRegistry text
600 LegSymbol text
601 LegSymbolSfx text
602 LegSecurityID text
603 LegSecurityIDSource text
604 NoLegSecurityAltID count
605 LegSecurityAltID text
606 LegSecurityAltIDSource text
607 LegProduct int
608 LegCFICode text
609 LegSecurityType text
610 LegMaturityMonthYear text
611 LegMaturityDate date
612 LegStrikePrice price
613 LegOptAttribute char
614 LegContractMultiplier decimal
615 LegCouponRate decimal
616 LegSecurityExchange text
617 LegIssuer text
618 EncodedLegIssuerLen length
619 EncodedLegIssuer data
620 LegSecurityDesc text
621 EncodedLegSecurityDescLen length
622 EncodedLegSecurityDesc data
623 LegRatioQty decimal
624 LegSide char
625 TradingSessionSubID text
627 NoHops count
628 HopCompID text
629 HopSendingTime time
630 HopRefID seqnum
635 ClearingFeeIndicator text 1 2 3 4 5 9 B C E F H I L M
640 Price2 price
660 AcctIDSource int 1 2 3 4 5 99
661 AllocAcctIDSource int
662 BenchmarkPrice price
663 BenchmarkPriceType int
667 ContractSettlMonth text
668 DeliveryForm int 1 2
691 Pool text
696 YieldRedemptionDate date
697 YieldRedemptionPrice price
698 YieldRedemptionPriceType int
699 BenchmarkSecurityID text
701 YieldCalcDate date
711 NoUnderlyings count
736 AllocSettlCurrency text
739 LegDatedDate date
740 LegPool text
761 BenchmarkSecurityIDSource text
762 SecuritySubType text
763 UnderlyingSecuritySubType text
764 LegSecuritySubType text
775 BookingType int 0 1 2
788 TerminationType int 1 2 3 4
789 NextExpectedMsgSeqNum seqnum
790 OrdStatusReqID text
802 NoPartySubIDs count
803 PartySubIDType int 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26
804 NoNestedPartySubIDs count
805 NestedPartySubIDType int
810 UnderlyingPx price
812 ApplQueueMax int
815 ApplQueueAction int 0 1 2 3
827 ExpirationCycle int 0 1
835 PegMoveType int 0 1
836 PegOffsetType int 0 1 2 3
837 PegLimitType int 0 1 2
838 PegRoundDirection int 1 2
840 PegScope int 1 2 3 4
841 DiscretionMoveType int 0 1
842 DiscretionOffsetType int 0 1 2 3
843 DiscretionLimitType int 0 1 2
844 DiscretionRoundDirection int 1 2
846 DiscretionScope int 1 2 3 4
847 TargetStrategy int 1 2 3
848 TargetStrategyParameters text
849 ParticipationRate decimal
851 LastLiquidityInd int 1 2 3
854 QtyType int 0 1
864 NoEvents count
865 EventType int 1 2 3 4 99
866 EventDate date
867 EventPx price
868 EventText text
869 PctAtRisk decimal
870 NoInstrAttrib count
871 InstrAttribType int 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 99
872 InstrAttribValue text
873 DatedDate date
874 InterestAccrualDate date
875 CPProgram int 1 2 99
876 CPRegType text
877 UnderlyingCPProgram text
878 UnderlyingCPRegType text
879 UnderlyingQty qty
882 UnderlyingDirtyPrice price
883 UnderlyingEndPrice price
884 UnderlyingStartValue decimal
885 UnderlyingCurrentValue decimal
886 UnderlyingEndValue decimal
887 NoUnderlyingStips count
888 UnderlyingStipType text
889 UnderlyingStipValue text
893 LastFragment flag
898 MarginRatio decimal
911 TotNumReports int
912 LastRptRequested flag
913 AgreementDesc text
914 AgreementID text
915 AgreementDate date
916 StartDate date
917 EndDate date
918 AgreementCurrency text
919 DeliveryType int 0 1 2 3
941 UnderlyingStrikeCurrency text
942 LegStrikeCurrency text
947 StrikeCurrency text
955 LegContractSettlMonth text
956 LegInterestAccrualDate date
"""
